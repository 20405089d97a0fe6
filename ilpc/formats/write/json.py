"""The JSON format."""

from collections.abc import Iterator, Mapping
from itertools import chain

from ilpc.compiler.aggregate.expanded_row import as_written
from ilpc.compiler.model.system import Model
from ilpc.dsl.base.numbers import decimal, is_finite
from ilpc.formats.common.format import Format, Options
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json, dump
from ilpc.formats.common.text_values import text_arrays, texts_in


def write(model: Model, options: Options) -> Iterator[str]:
    return dump(document(model, options))


def document(model: Model, options: Options) -> dict[str, Json]:
    names = model.columns.names

    def named(terms: Mapping[int, int]) -> dict[str, Json]:
        return {names[column]: coefficient for column, coefficient in terms.items()}

    is_knapsack = model.stage == "knapsack"
    rows = as_written(model, options.factored, options.limits).rows()
    result: dict[str, Json] = {"format": FORMAT_VERSION, "stage": model.stage}
    if model.formulation == "strong":
        result["formulation"] = model.formulation
    result["variables"] = _variables(model)
    if arrays := sorted(text_arrays(model.spec)):
        texts = {decimal(each): each.text for each in texts_in(model)}
        result["texts"] = {"variables": arrays, "values": texts}
    result["rows"] = (
        {"label": row.label, "terms": named(row.terms), "sense": row.sense, "rhs": row.rhs}
        for row in (() if is_knapsack and options.factored else rows)
    )
    if is_knapsack:
        result["method"] = model.method
        result["digits"] = (
            {"label": row.label, "terms": named(row.terms), "rhs": row.rhs, "radix": radix}
            for row, radix in zip(model.rows(), chain(model.radices, [None]), strict=True)
        )
    result["objective"] = None
    if model.objective and model.goal:
        result["objective"] = {
            "sense": model.objective.sense,
            "terms": named(model.goal.terms),
            "constant": model.goal.constant,
            "denominator": model.goal_denominator,
        }
    return result


def _variables(model: Model) -> Iterator[Json]:
    columns = model.columns
    for block, start in zip(columns.blocks, columns.starts, strict=True):
        for column in range(start, start + block.space.size):
            low, high = columns.lowers[column], columns.uppers[column]
            yield {
                "name": columns.names[column],
                "role": block.role,
                "lower": low if is_finite(low) else None,
                "upper": high if is_finite(high) else None,
                "offset": columns.offsets[column],
            }


FORMAT = Format(write)
