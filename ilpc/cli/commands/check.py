"""Prove each stage one to one with the spec, and test its claims and its pack block.

SPEC may also be a row or a family stored as JSON. A list after -D checks each value in turn.

\b
Examples:
  ilpc check bin_packing -D n=2,4,8,16
  ilpc check bin_packing --symbolic -o proof.v
  ilpc check model.ilpspec --against by_hand.lp
  ilpc check model.ilpspec --solution answer.sol
  ilpc check colouring_bins --sample 20
  ilpc check row.json
"""

import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

import click

from ilpc.check.report import Finding, Report, overall
from ilpc.check.samples.run import MOST_SAMPLES
from ilpc.check.stored.document import check_stored
from ilpc.cli.answer import INDENT, JudgedAnswer, for_values
from ilpc.cli.console import progress
from ilpc.cli.console import report as show_diagnostics
from ilpc.cli.options import (
    format_option,
    formulation_option,
    nonzero_option,
    timeout_option,
    with_request,
)
from ilpc.cli.request import Request, print_pieces
from ilpc.cli.status import DONE, REFUTED, UNDECIDED
from ilpc.cli.sweep import Job, run_all
from ilpc.compiler.model.system import STAGES, Formulation, Stage
from ilpc.dsl.base.errors import counted, error, warning
from ilpc.dsl.base.meter import time_limit
from ilpc.formats.common.index_spellings import element_of
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json, dump
from ilpc.formats.common.shortening import NumberWriter
from ilpc.formats.read.stored_json import JsonField
from ilpc.inputs import open_spec
from ilpc.solve.coverage import as_flags, in_short

_FORMATS = ("text", "json")
_EXIT_STATUS = {"proved": DONE, "refuted": REFUTED, "undecided": UNDECIDED}
_MOST_COMBINATIONS_NAMED = 8
_MOST_ARRAYS_PAIRED = 20
_MOST_PAIRS_AN_ARRAY = 4


@click.command("check", help=__doc__)
@with_request
@click.option("--against", metavar="OTHER", help="Compare with another spec, on shared variables.")
@click.option(
    "--symbolic", is_flag=True, help="For all parameters. With -o FILE.v, write the proof for Coq."
)
@formulation_option("both")
@click.option(
    "--sample",
    type=click.IntRange(1, MOST_SAMPLES),
    metavar="N",
    help="Check on N random values of the parameters that are not given.",
)
@click.option("--seed", type=int, help="Of the samples.  [default: 0]")
@click.option("--to", metavar="TARGET", help="Take a reduction's packing through this target.")
@click.option("--solution", metavar="FILE", help="Judge a solver's answer to our LP or MPS file.")
@click.option(
    "--stage", type=click.Choice(STAGES), help="With --solution: the stage, if it is in doubt."
)
@click.option(
    "--tolerance",
    metavar="T",
    help="With --solution: how far from an integer a value may be.  [default: 1e-5]",
)
@nonzero_option
@format_option(*_FORMATS)
@timeout_option(300)
def command(
    request: Request,
    against: str | None,
    symbolic: bool,
    formulation: Formulation | None,
    sample: int | None,
    seed: int | None,
    to: str | None,
    solution: str | None,
    stage: Stage | None,
    tolerance: str | None,
    nonzero: bool,
    format: str | None,
    timeout: float,
) -> int:
    if symbolic:
        if (method := request.given_method) == "tight":
            message = "--symbolic proves the paper's knapsack row, and not that of --method tight"
            raise error(message, fix="leave out --method")
        on_numbers = (formulation, sample, seed, to, solution, stage, tolerance, method)
        if nonzero or any(each is not None for each in on_numbers) or _is_json(request):
            raise error("--symbolic takes a spec, and of the ways to check only --against")
        return _check_symbolic(request, against, format, timeout)
    if (request.output or "").endswith(".v") and not format:
        raise error("a Coq file is about all parameters", fix="add --symbolic")
    as_json = request.format(format, _FORMATS) == "json"
    number = NumberWriter(request.is_on_terminal)
    if (sample or to) and (against or solution is not None or _is_json(request)):
        raise error("--sample and --to check one spec", fix="give SPEC alone")
    if (seed is not None and not sample) or (sample and formulation):
        raise error("--seed goes with --sample, and --formulation does not")
    if solution is not None:
        if against or _is_json(request):
            raise error("--solution judges an answer against one spec", fix="give SPEC alone")
        with progress("checking"), time_limit(timeout):
            pipeline = request.pipeline(formulation or "strong")
            judged = JudgedAnswer(pipeline, solution, stage, tolerance, nonzero)
        show_diagnostics(*judged.report.warnings)
        pieces = judged.as_json() if as_json else number.as_output(judged.lines(number))
        return _deliver(request.emit, pieces, judged.report.status)
    if stage or tolerance or nonzero:
        raise error("--stage, --tolerance and --nonzero go with --solution")
    with progress("checking") as say:
        if _is_json(request):
            with time_limit(timeout):
                reports = [_check_stored(request, against)]
        else:
            other = None if against is None else open_spec(against)
            of_the_request = request.source, request.inputs, request.method, request.output
            samples = (sample, seed or 0) if sample else None
            job = Job(*of_the_request, other, formulation, to, samples, time.time() + timeout)
            results = run_all(job, request.definitions, say)
            reports = [report for report, _ in results]
            show_diagnostics(*{str(each): each for _, found in results for each in found}.values())
    show_diagnostics(*map(warning, dict.fromkeys(n for report in reports for n in report.notes)))
    status = overall([report.status for report in reports])
    if as_json:
        checks = map(_report_as_json, reports)
        pieces = dump({"format": FORMAT_VERSION, "status": status, "checks": checks})
    else:
        deciding = [report for report in reports if report.status == status]
        result = f"{status}, on the shared variables" if against else status
        if sampled := sum(report.samples or 0 for report in deciding):
            result += f", on {counted(sampled, 'random sample')} only"
        result += _values_covered(deciding, list(request.definitions)) + _uncompared(reports)
        pieces = number.as_output(_report_lines(reports, result, number))
    return _deliver(request.emit, pieces, status)


def _deliver(emit: Callable[[Iterator[str]], None], pieces: Iterator[str], status: str) -> int:
    """Write a verdict's text through `emit`, and return the exit status for the verdict `status`.

    A broken pipe is ignored, so the exit status stands even if nobody reads to the end.
    """
    with suppress(BrokenPipeError):
        emit(pieces)
    return _EXIT_STATUS[status]


def _check_symbolic(
    request: Request, against: str | None, format: str | None, timeout: float
) -> int:
    """Run `ilpc check --symbolic`, and return its exit status."""
    from ilpc.check.for_all.in_coq import require_a_module_name
    from ilpc.check.for_all.run import check_for_all

    if in_coq := (request.output or "").endswith(".v"):
        require_a_module_name(request.output or "")
    as_json = (format if in_coq else request.format(format, _FORMATS)) == "json"
    other = None if against is None else open_spec(against)
    with progress("checking") as say, time_limit(timeout, say):
        report, free, coq = check_for_all(request.source, request.inputs, other, in_coq)
    if coq:
        request.emit([coq])
    elif in_coq:
        show_diagnostics(warning(f"{request.output} is not written"))
    if as_json:
        checks = [_report_as_json(report) | {"for_all": free}]
        pieces = dump({"format": FORMAT_VERSION, "status": report.status, "checks": checks})
    else:
        result = f"{report.status}, on the shared variables" if against else report.status
        result += _symbolic_scope(report, free) + _uncompared([report], "declared variable")
        number = NumberWriter(sys.stdout.isatty() if in_coq else request.is_on_terminal)
        pieces = number.as_output(_report_lines([report], result, number))
    return _deliver(print_pieces if in_coq else request.emit, pieces, report.status)


def _symbolic_scope(report: Report, free: Sequence[str]) -> str:
    """The end of `--symbolic`'s result line: for which parameters the verdict holds.

    `free` are the parameters that stayed symbols.
    """
    every = f" for all {', '.join(free)} that meet the assertions" if free else ""
    if report.parameters:
        every += f"{', with' if free else ' for'} {in_short(report.parameters)}"
    if report.status == "proved":
        return f",{every}" if every else ""
    rows = [each.status for each in report.findings if not each.step.startswith("claim ")]
    said = f"; the rows are proved{every}, but a claim is not" if overall(rows) == "proved" else ""
    values = report.fails_for or report.parameters if report.status == "refuted" else {}
    return for_values(values) + said


def _values_covered(reports: Sequence[Report], swept: Sequence[str]) -> str:
    """The end of the result line, which says for which parameter values the check ran.

    An example is `, for n = 2; n = 4; each with m = 3`. `swept` names the parameters that may
    differ between the reports.
    """
    first = reports[0].parameters
    shared = {n: v for n, v in first.items() if all(r.parameters.get(n) == v for r in reports)}
    own = [{n: r.parameters[n] for n in swept if n not in shared} for r in reports]
    if not any(own):
        return for_values(shared)
    listing = "; ".join(map(in_short, own[:_MOST_COMBINATIONS_NAMED]))
    if (more := len(own) - _MOST_COMBINATIONS_NAMED) > 0:
        listing += f"; and {more:,} more above"
    return f", for {listing}" + (f"; each with {in_short(shared)}" if shared else "")


def _uncompared(reports: Sequence[Report], what: str = "variable") -> str:
    """The end of `--against`'s result line, such as `; not compared: 2 variables of a.lp`.

    It is empty if the comparison left out no variable of either spec. In a sweep the number may
    vary, and the largest is given.
    """
    parts = []
    for title in dict.fromkeys(title for report in reports for title in report.not_compared):
        counts = {len(report.not_compared[title]) for report in reports if report.not_compared}
        if most := max(counts):
            parts.append(f"{'up to ' if len(counts) > 1 else ''}{counted(most, what)} of {title}")
    return f"; not compared: {' and '.join(parts)}" if parts else ""


def _pairing_lines(paired: Mapping[str, str]) -> Iterator[str]:
    """Yield lines that say which differently spelt variables of two specs were taken as the same.

    Each array gets a line with its first few pairs, such as `paired: x[1] with x(1)`.
    """
    arrays: dict[str, list[str]] = {}
    for name, other in paired.items():
        array = next((each.array for each in map(element_of, (name, other)) if each), name)
        arrays.setdefault(array, []).append(f"{name} with {other}")
    for pairs in islice(arrays.values(), _MOST_ARRAYS_PAIRED):
        more = len(pairs) - _MOST_PAIRS_AN_ARRAY
        others = f", and {more:,} more" if more > 0 else ""
        yield f"paired: {', '.join(pairs[:_MOST_PAIRS_AN_ARRAY])}{others}"
    if rest := sum(map(len, list(arrays.values())[_MOST_ARRAYS_PAIRED:])):
        yield f"paired: {rest:,} more, which --format json lists"


def _is_json(request: Request) -> bool:
    """Whether the SPEC argument is a JSON file, by its name or its first character."""
    source = request.source
    return source.name.lower().endswith((".json", ".json.gz")) or source.text.lstrip()[:1] == "{"


def _check_stored(request: Request, against: str | None) -> Report:
    """Check the knapsack row or family of instances saved in the JSON file given as SPEC.

    The file is checked alone, so `-D`, `--data` and `--against` are errors.
    """
    if against or request.inputs.parameters or request.inputs.data:
        fix = "leave out -D, --data and --against"
        raise error("a stored row is checked from its file alone", fix=fix)
    return check_stored(JsonField.document(request.source, request.limits))


def _report_as_json(report: Report) -> dict[str, Json]:
    """A check's report as JSON data: its parameters, its status and the finding of each step."""
    return {
        "parameters": dict(report.parameters),
        "status": report.status,
        "notes": report.notes,
        "unread": report.unread,
        **({"samples": report.samples} if report.samples is not None else {}),
        **({"flags": as_flags(report.fails_for)} if report.fails_for else {}),
        **({"paired": dict(report.paired)} if report.paired else {}),
        **({"not_compared": dict(report.not_compared)} if report.not_compared else {}),
        "steps": map(vars, report.findings),
    }


def _report_lines(reports: Sequence[Report], result: str, number: NumberWriter) -> Iterator[str]:
    """Yield the reports' findings, what was not checked, and a last line with the `result`."""
    for report in reports:
        if len(reports) > 1:
            yield in_short(report.parameters, "=")
        yield from _pairing_lines(report.paired)
        for finding in report.findings:
            yield from _finding_lines(finding, number)
        if report.fails_for:
            yield f"counterexample: {as_flags(report.fails_for)}"
        yield ""
    for part in dict.fromkeys(part for report in reports for part in report.unread):
        yield f"not checked: {part}"
    yield f"result: {result}"


def _finding_lines(finding: Finding, number: NumberWriter) -> Iterator[str]:
    """Yield the lines of one finding: its verdict, its method and any counterexample."""
    yield f"{finding.status.ljust(len(INDENT))}{finding.step}"
    yield INDENT + finding.how
    if finding.status != "proved" and not finding.decisive:
        yield INDENT + "this does not change the result"
    for name, value in (finding.counterexample or {}).items():
        yield f"{INDENT}  {name} = {number(value)}"
    for broken in finding.breaks:
        yield f"{INDENT}there it breaks {broken}"
