"""Compares the stated sizes of a stage with what it has, once numbers are put in."""

from ilpc.check.symbolic.read_back import SampledStage
from ilpc.compiler.symbolic.sizes import CAPACITY_BITS, COEFFICIENT_BITS, LENGTH
from ilpc.dsl.base.numbers import Extended, known_whole


def bits(number: Extended) -> int:
    """Of its size. A sign is not counted, and 0 takes one bit."""
    return max(1, known_whole(number).bit_length())


def measured_sizes(numbers: SampledStage) -> dict[str, int]:
    problem, rows = numbers.problem, numbers.rows
    right_sides = [row.constant for row in rows]
    written: list[Extended] = [*right_sides, *(a for row in rows for a in row.variables.values())]
    if not numbers.section.lets:
        written += (ends[at] for ends in (problem.lowers, problem.uppers) for at in numbers.columns)
    return {
        "rows": len(rows),
        **dict.fromkeys(("columns", "item types"), len(numbers.columns)),
        COEFFICIENT_BITS: max(map(bits, written), default=0),
        CAPACITY_BITS: max(map(bits, right_sides), default=0),
        LENGTH: sum(map(bits, written)),
    }


def size_fault(numbers: SampledStage, measured: dict[str, int]) -> str | None:
    for what, size in numbers.section.sizes.items():
        if what in measured:
            found, stated = measured[what], numbers.stated(what)
            if found > stated if size.is_a_bound else found != stated:
                return f"{what}: it has {found}, and says {'at most ' * size.is_a_bound}{stated}"
    return None
