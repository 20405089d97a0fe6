"""The one row of the knapsack stage: its size without expanding it, and the expansion."""

from dataclasses import replace

from ilpc.compiler.aggregate import certificate
from ilpc.compiler.aggregate.families import digits_of, weighted_sum
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import whole_entries
from ilpc.compiler.model.columns import Origin
from ilpc.compiler.model.system import Model, RowBlock
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import decimal_digits

LABEL = "knapsack"


def capacity_bits(model: Model) -> int:
    """The length in bits of the knapsack row's right-hand side, found without expanding it."""
    rhs = [b for block in model.blocks for b in whole_entries(block.right, block.space.size)]
    return certificate.capacity_bits(rhs, model.radices)


def sizes_and_capacity(model: Model, limits: Limits) -> tuple[list[int], int]:
    """Expand the digits into the knapsack row: its coefficients and its right-hand side."""
    length = decimal_digits(sum(radix.bit_length() for radix in model.radices))
    needed = length * (max(len(model.columns), model.row_count) + 1)
    advice = "write it as its equations with --factored, or "
    limits.check("row_bytes", needed, "the expanded row", None, advice)
    digits = digits_of(model.blocks)
    *sizes, capacity = certificate.expand(digits, model.radices, len(model.columns))
    return sizes, capacity


def as_written(model: Model, factored: bool, limits: Limits) -> Model:
    """The model to write to a file: at the knapsack stage, its equations expanded into the one row.

    At an earlier stage, or with `factored`, it is `model` itself.
    """
    if model.stage != "knapsack" or factored:
        return model
    sizes, capacity = sizes_and_capacity(model, limits)
    origin = Origin(None, "aggregation")
    row = RowBlock(weighted_sum(sizes), "=", capacity, ListedSpace.single(), origin, LABEL)
    return replace(model, blocks=[row], radices=())
