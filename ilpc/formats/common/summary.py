"""The closing line of a model: its rows, columns and bits."""

from collections import Counter

from ilpc.compiler.aggregate.expanded_row import capacity_bits
from ilpc.compiler.families.num import largest_bits
from ilpc.compiler.model.system import Model
from ilpc.dsl.base.errors import counted


def longest_number_bits(model: Model) -> int:
    return max(
        (
            largest_bits(number)
            for block in model.blocks
            for number in (block.right, *(term.coefficient for term in block.left.terms))
        ),
        default=0,
    )


def formulation_notes(model: Model) -> list[str]:
    """None where both formulations have these rows."""
    return [f"formulation: {model.formulation}"] if model.formulation else []


def summary(model: Model) -> str:
    by_role: Counter[str] = Counter()
    for block in model.columns.blocks:
        by_role[block.role] += block.space.size
    roles = ", ".join(f"{count:,} {role}" for role, count in by_role.items())
    columns = counted(len(model.columns), "column") + (f" ({roles})" if roles else "")
    if model.stage == "knapsack":
        rows = f"1 row made from {counted(model.row_count, 'equation')}"
        size = f"a capacity of {counted(capacity_bits(model), 'bit')}"
        return f"knapsack stage ({model.method}): {rows}, {columns}, {size}"
    size = f"numbers of up to {counted(longest_number_bits(model), 'bit')}"
    return f"{model.stage} stage: {counted(model.row_count, 'row')}, {columns}, {size}"
