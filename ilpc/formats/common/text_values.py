"""Translates for variables whose values are text. Their columns hold each text's number."""

from collections.abc import Iterator, Mapping

from ilpc.compiler.model.system import Model
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.members import Text, in_a_spec
from ilpc.dsl.tree.statements import Spec, Variables
from ilpc.dsl.tree.tables import written_declarations


def text_arrays(spec: Spec) -> set[str]:
    """The names, without indices, of the variables whose values are text."""
    declared = written_declarations(spec)
    return {item.name for item in declared if isinstance(item, Variables) and item.is_text}


def texts_in(model: Model) -> list[Text]:
    """The strings, such as "red", that some text-valued variable's bounds allow it to take.

    The model holds each string as an integer code.
    """
    columns, names = model.columns, text_arrays(model.spec)
    ranges = {
        (columns.offsets[at] + columns.lowers[at], columns.offsets[at] + columns.uppers[at])
        for block, start in zip(columns.blocks, columns.starts, strict=True)
        if block.role == "source" and block.name in names
        for at in range(start, start + block.space.size)
    }
    return [text for text in model.spec.texts if any(low <= text <= high for low, high in ranges)]


def legend(model: Model) -> Iterator[str]:
    """Lines that say which text each number stands for: `in c, the value 1 is "red"`."""
    names = ", ".join(sorted(text_arrays(model.spec)))
    return (f"in {names}, the value {int(text)} is {in_a_spec(text)}" for text in texts_in(model))


def with_texts(spec: Spec, values: Mapping[str, int | str]) -> dict[str, int | str]:
    """A copy of a solution in which text-valued variables have strings in place of their codes."""
    names = text_arrays(spec)
    texts: dict[int | str, str] = {each: each.text for each in spec.texts} if names else {}
    return {
        name: texts.get(value, value) if name.partition("[")[0] in names else value
        for name, value in values.items()
    }


def without_texts(spec: Spec, values: Mapping[str, int | str]) -> dict[str, int]:
    """A copy of a solution with each string value, such as "red", replaced by its integer code.

    A string that the spec does not have, or one given to a numeric variable, is an error.
    """
    numbers = {each.text: int(each) for each in spec.texts}
    for name, value in values.items():
        if isinstance(value, str) and not (
            value in numbers and name.partition("[")[0] in text_arrays(spec)
        ):
            raise error(f"`{value[:60]}` is no value of `{name}`")
    return {n: numbers[v] if isinstance(v, str) else v for n, v in values.items()}
