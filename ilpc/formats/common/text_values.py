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
    """The texts whose numbers are within the bounds of some text variable."""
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
    """The values by variable name, with the text in place of its number for a text variable."""
    names = text_arrays(spec)
    texts: dict[int | str, str] = {each: each.text for each in spec.texts} if names else {}
    return {
        name: texts.get(value, value) if name.partition("[")[0] in names else value
        for name, value in values.items()
    }


def without_texts(spec: Spec, values: Mapping[str, int | str]) -> dict[str, int]:
    """The values by variable name, with each text's number. An unknown text is an error."""
    numbers = {each.text: int(each) for each in spec.texts}
    for name, value in values.items():
        if isinstance(value, str) and not (
            value in numbers and name.partition("[")[0] in text_arrays(spec)
        ):
            raise error(f"`{value[:60]}` is no value of `{name}`")
    return {n: numbers[v] if isinstance(v, str) else v for n, v in values.items()}
