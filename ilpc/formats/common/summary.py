"""Says how large a model is, for the last line of a text or the first lines of a file."""

from collections import Counter

from ilpc.compiler.aggregate.expanded_row import capacity_bits
from ilpc.compiler.families.num import largest_bits
from ilpc.compiler.model.system import Model
from ilpc.dsl.base.errors import counted
from ilpc.formats.common.marks import FACTORED_NOTE, SIGNATURE


def opening_notes(model: Model, is_factored: bool) -> list[str]:
    """The comment lines that open a solver's file: who wrote it, its size and its form."""
    notes = [f"{SIGNATURE} {summary(model)}."]
    if model.formulation:
        notes.append(f"formulation: {model.formulation}")
    return [*notes, FACTORED_NOTE] if is_factored else notes


def summary(model: Model) -> str:
    """One line with the model's stage, its numbers of rows and columns, and its size in bits."""
    by_role: Counter[str] = Counter()
    for block in model.columns.blocks:
        by_role[block.role] += block.space.size
    roles = ", ".join(f"{count:,} {role}" for role, count in by_role.items())
    columns = counted(len(model.columns), "column") + (f" ({roles})" if roles else "")
    if model.stage == "knapsack":
        rows = f"1 row made from {counted(model.row_count, 'equation')}"
        size = f"a capacity of {counted(capacity_bits(model), 'bit')}"
        return f"knapsack stage ({model.method}): {rows}, {columns}, {size}"
    bits = max((largest_bits(each) for block in model.blocks for each in block.numbers), default=0)
    size = f"numbers of up to {counted(bits, 'bit')}"
    return f"{model.stage} stage: {counted(model.row_count, 'row')}, {columns}, {size}"
