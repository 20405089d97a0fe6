"""Checks a spec's `pack` block: it determines counts, which meet its lines and fill its bins."""

from collections.abc import Iterator

from ilpc.check.reduction import EndToEnd, says_no_too
from ilpc.check.report import Finding
from ilpc.check.stored.filling import check_filling
from ilpc.check.stored.row import digits_of
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import paced
from ilpc.dsl.tree import statements as st
from ilpc.engine.terms import GroundTerm, combination, variable
from ilpc.reductions.family import Family
from ilpc.reductions.reduction import Reduction
from ilpc.reductions.sources.spec import SourceSpec
from ilpc.reductions.totals import NoFamily, NoInstance, Totals, no_instance_as

_STEP = "the `pack` block determines the counts"


def check_pack(pipeline: Pipeline, to: str | None, unread: list[str]) -> Iterator[Finding]:
    """With a source problem, or a target, from end to end. It adds to what is `unread`."""
    assert pipeline.spec.pack
    if not pipeline.spec.pack.source:
        unread.append("whether an instance packs, and whether that answers the problem you mean")
    try:
        family = Family(pipeline)
    except NoFamily as failure:
        fault = failure.diagnostics[0]
        if isinstance(failure, NoInstance) and pipeline.spec.pack.source:
            unread += (source := SourceSpec(pipeline)).unread
            yield says_no_too(source, no_instance_as(fault))
        else:
            where = f" ({fault.span.place})" if fault.span else ""
            yield Finding(
                _STEP, "refuted", fault.message + where + f"; {fault.fix}" * bool(fault.fix)
            )
        return
    whole = EndToEnd(Reduction(family, None, None, to or "bin-packing"), to is not None, unread)
    totals = family.totals
    yield _check_lines(totals)
    counts = dict(zip(family.names, totals.counts, strict=True))
    yield check_filling(digits_of(family.model), totals.bins, counts, totals.guesses)
    yield from whole.findings()


def _check_lines(totals: Totals) -> Finding:
    """Puts the counts back into the lines that they were solved from."""
    columns = totals.pipeline.knapsack.model.columns

    def total_of(column: int) -> GroundTerm:
        return combination([(1, totals.counts[column])], totals.bins * columns.offsets[column])

    lines = [line for line in totals.pack.body if isinstance(line, st.Total)]
    stated = [each for line in lines for each in totals.ground.instances(line, "")]
    for _, formula, span in paced(stated):
        if formula.substituted(total_of) != GroundTerm(1):
            return Finding(_STEP, "refuted", f"they break the total at {span and span.place}")
    places = {name: column for column, name in enumerate(columns.names)}
    for place, guess in enumerate(totals.guesses):
        if total_of(places[guess.name]) != variable(place):
            return Finding(_STEP, "refuted", f"the total of `{guess.name}` is not its guess")
    guesses = counted(len(totals.guesses), "guess", "guesses")
    how = f"exact elimination; they meet {counted(len(stated), 'total')} and {guesses}"
    if any(count.is_constant and count.constant < 0 for count in totals.counts):
        how += "; one is negative, so there is no instance, and the answer is no"
    return Finding(_STEP, "proved", how)
