"""Chooses the reduction for an input: its `pack` block, an encoding, or the general route."""

from collections.abc import Mapping

from ilpc.compiler.aggregate.digits import Method
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.base.source import Source
from ilpc.dsl.data.given import Value
from ilpc.inputs import Inputs, open_bundled
from ilpc.reductions.family import Family
from ilpc.reductions.general import GeneralReduction
from ilpc.reductions.question import Question
from ilpc.reductions.reduction import AnswerIsNo, Reduction
from ilpc.reductions.sources.as_programs import AsAProgram, FormulaAsAProgram, SpecAsAProgram
from ilpc.reductions.sources.by_occurrences import ByOccurrences
from ilpc.reductions.sources.by_slots import BySlots
from ilpc.reductions.sources.coins import Coins
from ilpc.reductions.sources.dimacs import Formula, is_dimacs, read_dimacs
from ilpc.reductions.sources.sat import ENCODINGS, Encoding
from ilpc.reductions.subset_sum import SubsetSum
from ilpc.reductions.targets import SUBSET_SUM, find_target
from ilpc.reductions.totals import NoFamily, NoInstance


def reduce_source(
    source: Source,
    inputs: Inputs,
    to: str,
    encoding: Encoding | None,
    method: Method,
    factored: bool,
    bound: Exact | None,
) -> Reduction | SubsetSum:
    """Build the reduction of a DIMACS formula, a spec, or an LP or MPS file to the target `to`.

    A formula's `encoding` is `compact` if it is None, except on the way to subset sum.
    """
    if to != SUBSET_SUM:
        find_target(to)  # A misspelt target is refused before the work.
    asked: AsAProgram
    if is_dimacs(source):
        encoding = encoding or ("fewest" if to == SUBSET_SUM else "compact")
        formula = _read_formula(source, inputs, to, encoding, bound)
        if encoding != "fewest":
            return _by_an_encoding(formula, inputs, to, encoding, method, factored)
        asked = FormulaAsAProgram(formula)
    elif (spec := inputs.spec(source)).pack:
        for flag, is_given in ((f"--to {to}", to == SUBSET_SUM), ("--bound", bound is not None)):
            if is_given:
                message = f"{flag} is for a spec with no `pack` block"
                raise error(message, spec.pack.span, "leave it out, or reduce the source problem")
        return _by_its_block(Pipeline(spec, method, inputs.limits), to, factored)
    else:
        asked = SpecAsAProgram(spec, inputs.limits, bound)
    if to == SUBSET_SUM:
        return SubsetSum(asked, Coins(asked.program), inputs.limits)
    return GeneralReduction(asked, inputs.limits, method, factored, to)


def _read_formula(
    source: Source, inputs: Inputs, to: str, encoding: Encoding, bound: Exact | None
) -> Formula:
    """Read a DIMACS file, once the options are known to fit a formula."""
    if inputs.parameters or inputs.data:
        raise error("a formula has no parameters", fix="leave out -D and --data")
    if bound is not None:
        raise error("a formula has no objective", fix="leave out --bound")
    if encoding not in ENCODINGS:
        raise error(f"unknown encoding `{encoding}`", fix="use " + ", ".join(ENCODINGS))
    if to == SUBSET_SUM and encoding != "fewest":
        message = f"the encoding `{encoding}` does not go through subset sum"
        raise error(message, fix="leave out --encoding")
    return read_dimacs(source, inputs.limits)


def _by_an_encoding(
    formula: Formula, inputs: Inputs, to: str, encoding: Encoding, method: Method, factored: bool
) -> Reduction:
    """The reduction of a formula by a bundled spec that takes the formula as its parameters."""

    def family_for(values: Mapping[str, Value]) -> Family:
        spec = Inputs(values, (), inputs.limits).spec(open_bundled(encoding))
        return Family(Pipeline(spec, method, inputs.limits), factored)

    sat = (BySlots if encoding == "single" else ByOccurrences)(formula, family_for)
    return Reduction(sat.family, sat, encoding, to)


def _by_its_block(pipeline: Pipeline, to: str, factored: bool) -> Reduction:
    """The reduction that a spec's `pack` block states."""
    try:
        return Reduction(Family(pipeline, factored), None, None, to)
    except NoFamily as reason:
        # This reads the source. A name that it lacks may be why a total is open.
        question = Question(pipeline, None, None, to)
        if isinstance(reason, NoInstance) and question.source:
            raise AnswerIsNo(question, reason.diagnostics[0]) from None
        raise
