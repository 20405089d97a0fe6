"""Turns the words of an answer into numbers, by what the spec says of each variable."""

from dataclasses import replace

from ilpc.compiler.model.system import Model
from ilpc.dsl.base.errors import error
from ilpc.dsl.base.members import as_seen
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact
from ilpc.formats.common.export_names import ExportNames
from ilpc.formats.common.index_spellings import element_of
from ilpc.formats.common.text_values import text_arrays
from ilpc.formats.read.answers.answer import (
    Answer,
    GivenNumber,
    NumberOrText,
    as_a_number,
    no_value,
)


class Words:
    """Reads names and values as a person or `ilpc solve` writes them."""

    def __init__(self, linear: Model) -> None:
        """Index the spec's variable names and text values, for reading an answer that uses them."""
        own = linear.columns.names[: linear.columns.source_count]
        exported = ExportNames(linear).columns
        self._own_names = dict(zip(own, own, strict=True)) | dict(zip(exported, own, strict=False))
        self._columns = {*own, *exported}
        self._text_arrays = text_arrays(linear.spec)
        self._texts = {each.text: int(each) for each in linear.spec.texts}

    def as_numbers(self, answer: Answer) -> Answer:
        """The answer with its names spelt as the columns are, and each word as a number."""
        given = [(self._column_name(name), value) for name, value in paced(answer.values.items())]
        for name, word in paced(answer.words.items()):
            known = self._column_name(name)
            if known in self._columns or name != answer.heading:
                given.append((known, GivenNumber(self._number(known, word), word.name_span)))
        values: dict[str, GivenNumber] = {}
        for name, value in given:
            if values.setdefault(name, value) is not value:
                raise error(f"`{name[:60]}` has two values", value.span)
        return replace(answer, values=values, words={})

    def _column_name(self, name: str) -> str:
        """`name` as its column spells it, if there is one: `x[1, "Leeds"]` is `x[1,Leeds]`."""
        name = name if name in self._columns else as_seen(name)
        if name in self._columns or not name.endswith("]") or not (element := element_of(name)):
            return name
        return element.name if element.name in self._columns else name

    def _number(self, name: str, word: NumberOrText) -> Exact:
        """The number that `word` stands for as a value of `name`, which may be one of the texts."""
        word = word._replace(text=as_seen(word.text))
        number = as_a_number(word.text)
        is_text = self._own_names.get(name, "").partition("[")[0] in self._text_arrays
        if is_text and word.text in self._texts:
            if not word.prefers_text and number not in (None, self._texts[word.text]):
                message = f"`{word.text[:40]}` may be the text, or the number of another text"
                fix = f"write `{name} {self._texts[word.text]}` for the text"
                raise error(message, word.span, fix)
            return self._texts[word.text]
        if number is None and is_text:
            raise error(f"`{word.text[:40]}` is none of the spec's texts", word.span)
        if number is None:
            raise no_value(word.text, word.span)
        return number
