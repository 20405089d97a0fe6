"""Checks a spec's `pack` block: it determines counts, which meet its lines and fill its bins."""

from collections.abc import Iterator

from ilpc.check.pack_lines import STEP, check_lines
from ilpc.check.reduction import EndToEnd, check_source_has_no_solution
from ilpc.check.report import Finding
from ilpc.check.stored.filling import check_filling
from ilpc.check.stored.row import digits_of
from ilpc.compiler.pipeline import Pipeline
from ilpc.reductions.family import Family
from ilpc.reductions.reduction import Reduction
from ilpc.reductions.sources.spec import SourceSpec
from ilpc.reductions.totals import NoFamily, NoInstance, no_instance_message


def check_pack(pipeline: Pipeline, to: str | None, unread: list[str]) -> Iterator[Finding]:
    """Check a `pack` block's counts and, with a source or a target `to`, the whole reduction.

    What is not checked is added to `unread`.
    """
    assert pipeline.spec.pack
    if not pipeline.spec.pack.source:
        unread.append("whether an instance packs, and whether that answers the problem you mean")
    try:
        family = Family(pipeline)
    except NoFamily as failure:
        fault = failure.diagnostics[0]
        # A name that the source lacks is an error, and may be why a total is open.
        source = SourceSpec(pipeline) if pipeline.spec.pack.source else None
        if isinstance(failure, NoInstance) and source:
            unread += source.unread
            yield check_source_has_no_solution(source, no_instance_message(fault))
        else:
            where = f" ({fault.span.place})" if fault.span else ""
            fix = f"; {fault.fix}" if fault.fix else ""
            yield Finding(STEP, "refuted", fault.message + where + fix)
        return
    whole = EndToEnd(Reduction(family, None, None, to or "bin-packing"), to is not None, unread)
    totals = family.totals
    yield check_lines(totals)
    counts = dict(zip(family.names, totals.counts, strict=True))
    yield check_filling(digits_of(family.model), totals.bins, counts, totals.guesses)
    yield from whole.findings()
