"""Reduce a spec, an LP or MPS file, or a DIMACS formula to bin packing.

\b
Examples:
  ilpc reduce colouring --data graph.col --solve
  ilpc reduce model.mps --bound 3089 -o instance.json
  ilpc reduce formula.cnf --encoding fewest -o instance.bpp
  ilpc reduce formula.cnf -o family.json
  ilpc reduce formula.cnf --guess 'chi[1]=2' --guess 'chi[2]=1' --format bpplib
  ilpc reduce formula.cnf --solve -o packing.svg
  ilpc reduce three_partition --to scheduling
"""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from ilpc.cli.console import note, progress, report
from ilpc.cli.options import timeout_option, with_request
from ilpc.cli.request import Request, assignments, print_pieces
from ilpc.cli.status import DONE, REFUTED
from ilpc.dsl.base.errors import Diagnostic, IlpcError, counted, error, warning
from ilpc.dsl.base.files import protect_inputs, read_source
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced, time_limit
from ilpc.dsl.base.numbers import Exact, brief, decimal, divide, parse_decimal
from ilpc.dsl.data.given import whole_number
from ilpc.formats.common.json_stream import dump
from ilpc.formats.common.shortening import NumberWriter
from ilpc.formats.read.stored_json import JsonField
from ilpc.output import write_atomically
from ilpc.reductions.describe import (
    describe_answer,
    describe_instance,
    describe_subset,
    describe_subset_sum,
)
from ilpc.reductions.family import Instance
from ilpc.reductions.packed import Packed
from ilpc.reductions.question import Question
from ilpc.reductions.reduction import (
    VOID,
    AnswerIsNo,
    BadPacking,
    BadReduction,
    Reduction,
)
from ilpc.reductions.routes import reduce_source
from ilpc.reductions.sources.dimacs import is_dimacs
from ilpc.reductions.sources.sat import ENCODINGS, Encoding
from ilpc.reductions.subset_sum import SubsetSum
from ilpc.reductions.targets import SUBSET_SUM, find_target

_EXTENSIONS = {"text": "txt", "bpplib": "bpp"}
_FROM_A_FILE = "read from a file"


@click.command("reduce", help=__doc__)
@with_request
@click.option(
    "--to",
    metavar="TARGET",
    help="bin-packing (the default), multiple-knapsack, scheduling, cone-polytope, n-fold, "
    "configuration-ilp, multidim-knapsack, vector-bin-packing, two-stage, subset-sum, or a "
    "plug-in.",
)
@click.option("--encoding", type=click.Choice(ENCODINGS), help="[default: compact]")
@click.option("--bound", metavar="VALUE", help="Ask for an objective that is so good or better.")
@click.option("--factored", is_flag=True, help="Write the row's equations, not the sizes.")
@click.option("--guess", "guesses", multiple=True, metavar="NAME=VALUE", help="Pick one instance.")
@click.option("--solve", is_flag=True, help="Find a packing, verify it and decode it.")
@click.option(
    "--from-numbers", is_flag=True, help="Solve from the instance alone, with no SAT solver."
)
@click.option("--packing", metavar="FILE.json", help="Verify and decode a saved packing.")
@click.option("--format", metavar="FORMAT", help="text, json, bpplib, or for a packing svg.")
@timeout_option(None)
def command(request: Request, timeout: float | None, **options: Any) -> int:
    with time_limit(timeout):
        return _reduce(request, **options)


def _reduce(
    request: Request,
    to: str | None,
    encoding: Encoding | None,
    bound: str | None,
    factored: bool,
    guesses: Sequence[str],
    solve: bool,
    from_numbers: bool,
    packing: str | None,
    format: str | None,
) -> int:
    """Build the reduction, and write an instance or a verified packing. Returns the exit status."""
    solve |= from_numbers
    if packing and (solve or guesses):
        fix = "leave out --solve and --guess"
        raise error("--packing brings its own guess and solution", fix=fix)
    saved = _open_saved(request, packing) if packing else None
    target = _setting(saved, "target", to, "bin-packing")
    used_encoding = _setting(saved, "encoding", encoding, None)
    given_bound = None if bound is None else decimal(_read_bound(bound))
    used_bound = _setting(saved, "bound", given_bound, None)
    exact_bound = None if used_bound is None else _read_bound(used_bound)
    method = _setting(saved, "method", request.given_method, "tight")
    output = request.output or ""
    is_folder = output.endswith(os.sep) or os.path.isdir(output)
    choices = ["text", "json"]
    if target != SUBSET_SUM:
        choices += ["svg"] if solve or saved else find_target(target).formats
    elif guesses or factored or is_folder:
        message = f"--to {SUBSET_SUM} gives one instance, with no guesses and no row"
        raise error(message, fix="leave out --guess and --factored, and name a file with -o")
    format = format or ("json" if is_folder else request.format(None, [*choices, "svg"]))
    if format not in choices:
        needs_a_packing = format == "svg" and target != SUBSET_SUM
        fix = "add --solve" if needs_a_packing else "use " + ", ".join(choices)
        raise error(f"there is no format `{format}` for this output", fix=fix)
    guess = {
        name.replace(" ", ""): whole_number(text, f"--guess {name}")
        for name, text in assignments(guesses, "--guess").items()
    }
    if encoding not in (None, "fewest") and not is_dimacs(request.source):
        report(warning("--encoding has no effect, as the input is no formula", fix="leave it out"))
    with progress("reducing") as say, time_limit(None, say):
        try:
            try:
                options = target, used_encoding, method, factored, exact_bound
                reduction = reduce_source(request.source, request.inputs, *options)
            except AnswerIsNo as no:
                report(*(no.question.source.warnings if no.question.source else ()))
                if not solve or guess:
                    raise
                _emit_answer(request, no.question, None, no.how(from_numbers), format, False)
                return DONE
            if isinstance(reduction, SubsetSum):
                _stop_at_subset_sum(request, reduction, saved, solve, from_numbers, format)
                return DONE
            report(*reduction.warnings)
            packed, how = _decode_saved(reduction, saved) if saved else None, _FROM_A_FILE
            if solve:
                packed, how = reduction.answer(guess, from_numbers)
        except BadPacking as fault:
            report(Diagnostic(f"the packing is wrong: {fault}"))
            return REFUTED
        except BadReduction as fault:
            is_a_spec = not is_dimacs(request.source)
            advice = "`ilpc check`, with --sample, finds a small case" if is_a_spec else None
            report(Diagnostic(f"the reduction is wrong: {fault}", fix=advice))
            return REFUTED
    if saved or solve:
        _emit_answer(request, reduction, packed, how, format, bool(guess))
    elif is_folder:
        _write_folder(request, reduction, guess, format)
    else:
        instance = reduction.family.instance(guess)
        request.emit(_instance_text(request, reduction, instance, format))
        if instance.is_void:
            report(warning(VOID))
    if format not in ("text", "json", "svg"):
        note(f"bins: {brief(reduction.family.bins)}")
        if reduction.coverage and reduction.unread:
            note(f"not read: {', '.join(reduction.unread)}")
    return DONE


def _read_bound(text: str) -> Exact:
    """Parse the value of `--bound`: an integer, a decimal or a fraction such as `7/2`."""
    above, slash, below = text.strip().replace("−", "-").partition("/")
    with suppress(ValueError, OverflowError, ZeroDivisionError):
        value = parse_decimal(above, Limits.bits)
        return divide(value, parse_decimal(below, Limits.bits)) if slash else value
    with suppress(IlpcError):
        return whole_number(text, "--bound")
    raise error(f"--bound takes a number such as 12, 2.5 or 7/2, not `{text[:40]}`")


def _stop_at_subset_sum(
    request: Request,
    halfway: SubsetSum,
    saved: JsonField | None,
    solve: bool,
    from_numbers: bool,
    format: str,
) -> None:
    """Write the subset sum instance, or else a verified subset that was saved or is found."""
    report(*halfway.asked.warnings)
    number = NumberWriter(request.is_on_terminal)
    if not (saved or solve):
        request.emit(describe_subset_sum(halfway, number) if format == "text" else halfway.write())
        return
    if saved:
        _require_input(saved, halfway.fingerprint)
    subset = halfway.decode(saved.entry("packing").value) if saved else halfway.solve(from_numbers)
    how = _FROM_A_FILE if saved else halfway.how(from_numbers)
    text = describe_subset(halfway, subset, how, number)
    request.emit(text if format == "text" else dump(halfway.saved(subset, how)))
    if format == "json" and request.output:
        print_pieces(text)


def _open_saved(request: Request, path: str) -> JsonField:
    """Read the JSON file of a saved packing. A file that holds none is an error."""
    saved = JsonField.document(read_source(path), request.limits)
    if saved.entry("packing").value is None:
        raise error(f"{path} holds no packing", fix="save one with --solve -o FILE.json")
    return saved


def _setting(saved: JsonField | None, key: str, given: str | None, default: str | None) -> Any:
    """The value of the option `key`: the saved packing's, else the given one, else the default.

    A given value that differs from the saved one is an error.
    """
    if not saved or saved.entry(key).value is None:
        return given or default
    stored = saved.entry(key).of(str)
    if given not in (None, stored):
        raise error(f"the packing was saved with the {key} {stored}, not {given}")
    return stored


def _require_input(saved: JsonField, fingerprint: str) -> None:
    """Raise an error if the file was saved for an input with another fingerprint."""
    if saved.entry("input").value not in (None, fingerprint):
        raise error(f"{saved.source.name} was saved for another formula or spec")


def _decode_saved(reduction: Reduction, saved: JsonField) -> Packed:
    """Verify and decode a saved packing, which must have been saved for this input."""
    family = reduction.family
    _require_input(saved, reduction.fingerprint)
    guess = saved.entry("guess").integers([each.name for each in family.guesses])
    if len(guess) < len(family.guesses):
        raise saved.entry("guess").wrong("a value for every guess")
    return reduction.decode(family.instance(guess), saved.entry("packing").value)


def _emit_answer(
    request: Request,
    question: Question,
    packed: Packed | None,
    how: str,
    format: str,
    is_one_guess: bool,
) -> None:
    """Write a reduction's answer as text, JSON or SVG.

    If JSON or SVG goes to a file, the text is printed too. `packed` is None if nothing packs, and
    `how` says how that was decided. `is_one_guess` says that only the instance of `--guess` was
    tried.
    """
    report(*(packed.warnings if packed else ()))
    number = NumberWriter(request.is_on_terminal)
    text = describe_answer(question, packed, how, is_one_guess, number)
    if format == "text":
        request.emit(text)
        return
    if format == "json":
        request.emit(dump(question.saved(packed, how, is_one_guess)))
    elif packed:
        request.emit(question.draw(packed))
    else:
        note("there is no packing to draw")
    if request.output or (format == "svg" and not packed):
        print_pieces(text)


def _instance_text(
    request: Request, reduction: Reduction, instance: Instance, format: str
) -> Iterator[str]:
    """The text of an instance in `format`, piece by piece."""
    if format == "text":
        return describe_instance(reduction, instance, NumberWriter(request.is_on_terminal))
    return reduction.write(instance, format)


def _write_folder(
    request: Request, reduction: Reduction, guess: dict[str, int], format: str
) -> None:
    """Write a file into the output folder for each instance, or only for that of `guess`."""
    family, folder = reduction.family, Path(str(request.output))
    instances = []
    size = 1 if family.factored else len(family.names) * family.row[1].bit_length() // 3
    for instance in [family.instance(guess)] if guess else family.instances():
        instances.append(instance)
        what, advice = "writing every instance", "pick one with --guess, or "
        request.limits.check("row_bytes", size * len(instances), what, None, advice)
    paths = [folder / _file_name(instance, format) for instance in instances]
    for path in paced(paths):
        protect_inputs(str(path))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as failure:
        raise error(f"cannot make {folder}: {failure.strerror}") from None
    for instance, path in zip(instances, paths, strict=True):
        write_atomically(path, _instance_text(request, reduction, instance, format))
    note(f"wrote {counted(len(instances), 'instance')} to {folder}")


def _file_name(instance: Instance, format: str) -> str:
    """The name of an instance's file, made of its guess, as in `chi1=2_chi2=1.json`."""
    guess = instance.guess or {}
    parts = (re.sub(r"\W", "", name) + "=" + decimal(value) for name, value in guess.items())
    return f"{'_'.join(parts) or 'instance'}.{_EXTENSIONS.get(format, format)}"
