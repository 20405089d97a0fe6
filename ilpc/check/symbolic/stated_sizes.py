"""Compares the stated sizes of a stage with what it has, once numbers are put in."""

from ilpc.check.symbolic.read_back import SampledStage
from ilpc.compiler.symbolic.sizes import CAPACITY_BITS, COEFFICIENT_BITS, LENGTH
from ilpc.dsl.base.numbers import Extended, known_whole


def bits(number: Extended) -> int:
    """The bit length of an integer. A sign is not counted, and 0 takes one bit."""
    return max(1, known_whole(number).bit_length())


def measured_sizes(sampled: SampledStage) -> dict[str, int]:
    """The sizes that a stage really has at a sample, by the names that the output uses."""
    problem, rows = sampled.problem, sampled.rows
    right_sides = [row.constant for row in rows]
    written: list[Extended] = [*right_sides, *(a for row in rows for a in row.variables.values())]
    if not sampled.section.lets:
        written += (ends[at] for ends in (problem.lowers, problem.uppers) for at in sampled.columns)
    return {
        "rows": len(rows),
        **dict.fromkeys(("columns", "item types"), len(sampled.columns)),
        COEFFICIENT_BITS: max(map(bits, written), default=0),
        CAPACITY_BITS: max(map(bits, right_sides), default=0),
        LENGTH: sum(map(bits, written)),
    }


def size_fault(sampled: SampledStage, measured: dict[str, int]) -> str | None:
    """Describe a stated size that the `measured` one contradicts, or return None."""
    for what, size in sampled.section.sizes.items():
        if what in measured:
            found, stated = measured[what], sampled.stated(what)
            if found > stated if size.is_a_bound else found != stated:
                claim = f"at most {stated}" if size.is_a_bound else stated
                return f"{what}: it has {found}, and says {claim}"
    return None
