"""`ilpc check`."""

import time
from collections.abc import Iterator, Sequence

from ilpc.cli.console import progress
from ilpc.cli.console import report as show_diagnostics
from ilpc.cli.request import Request
from ilpc.cli.sweep import Job, run_all
from ilpc.compiler.formats.json_stream import FORMAT_VERSION, Json, dump
from ilpc.compiler.formats.write_text import Numbers
from ilpc.dsl.errors import error, warning
from ilpc.dsl.source import printable
from ilpc.inputs import open_spec
from ilpc.verify.report import Finding, Report, overall
from ilpc.verify.stored import Field, check_row, read_row

_EXIT_STATUS = {"proved": 0, "refuted": 1, "undecided": 3}
_INDENT = " " * 11


def run(request: Request, against: str | None, format: str | None, timeout: float) -> int:
    as_json = request.format(format, ("text", "json")) == "json"
    with progress("checking") as say:
        if _is_json(request):
            reports = [_check_stored(request, against)]
        else:
            other = None if against is None else open_spec(against)
            request.protect(other)
            job = Job(request.source, other, request.inputs, request.method, time.time() + timeout)
            results = run_all(job, request.definitions, say)
            reports = [report for report, _ in results]
            show_diagnostics(*{str(each): each for _, found in results for each in found}.values())
    show_diagnostics(*map(warning, dict.fromkeys(n for report in reports for n in report.notes)))
    status = overall([report.status for report in reports])
    if as_json:
        request.emit(
            dump({"format": FORMAT_VERSION, "status": status, "checks": map(_json, reports)})
        )
    else:
        result = f"{status}{', on the shared variables' * bool(against)}"
        request.emit(_text(reports, result, Numbers(request.is_on_terminal)))
    return _EXIT_STATUS[status]


def _is_json(request: Request) -> bool:
    source = request.source
    return source.name.lower().endswith((".json", ".json.gz")) or source.text.lstrip()[:1] == "{"


def _check_stored(request: Request, against: str | None) -> Report:
    if against or request.inputs.values:
        raise error(
            "a stored row is checked from its file alone", fix="leave out -D, --data and --against"
        )
    document = Field.document(request.source, request.limits)
    if document.entry("packing").value is not None:
        raise error("this file holds a packing", fix="use `ilpc reduce FORMULA --packing FILE`")
    in_family = document.entry("knapsack")
    return Report((check_row(read_row(document if in_family.value is None else in_family)),))


def _json(report: Report) -> Json:
    def step(finding: Finding) -> Json:
        counterexample = None if finding.counterexample is None else dict(finding.counterexample)
        return vars(finding) | {"counterexample": counterexample}

    return {
        "parameters": dict(report.parameters),
        "status": report.status,
        "notes": report.notes,
        "steps": map(step, report.findings),
    }


def _text(reports: Sequence[Report], status: str, number: Numbers) -> Iterator[str]:
    for report in reports:
        if len(reports) > 1:
            yield (
                printable(", ".join(f"{name}={value}" for name, value in report.parameters.items()))
                + "\n"
            )
        for finding in report.findings:
            yield from (printable(line) + "\n" for line in _lines(finding, number))
        yield "\n"
    yield f"result: {status}\n" + number.closing_note()


def _lines(finding: Finding, number: Numbers) -> Iterator[str]:
    yield f"{finding.status.ljust(len(_INDENT))}{finding.step}"
    yield _INDENT + finding.how
    for name, value in (finding.counterexample or {}).items():
        yield f"{_INDENT}  {name} = {number(value)}"
    for broken in finding.breaks:
        yield f"{_INDENT}there it breaks {broken}"
