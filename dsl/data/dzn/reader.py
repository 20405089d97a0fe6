"""Makes nodes of a `.dzn` file's values."""

import re
from collections.abc import Mapping

from lark import Token

from ilpc.dsl.base.errors import did_you_mean, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.numbers import fast
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.data.dzn import arrays
from ilpc.dsl.data.dzn.parsing import (
    WRITE_IT_OUT,
    Part,
    assignments,
    form_of,
    identifier,
    inside,
    span_of,
)
from ilpc.dsl.data.scalars import Receiver, word
from ilpc.dsl.tree.statements import Wanted
from ilpc.dsl.tree.syntax import Blank, Interval, Items, Members, Node, Number, Tuple

_BY_POSITION = ("list", "matrix", "layers", "concatenation")
_ESCAPES = {"n": "\n", "t": "\t", '"': '"', "'": "'", "\\": "\\"}


def from_dzn(
    source: Source, limits: Limits, wanted: Mapping[str, Wanted], name: str | None
) -> dict[str, Node]:
    limits.reserve_stack()
    assigned, meter = assignments(source, limits), Meter(limits)
    if name is not None and name not in assigned:
        raise error(f"this file has no `{name}`", Span(source, 0, 1), did_you_mean(name, assigned))
    try:
        return {
            each: _Values(source, assigned, Receiver.of(each, wanted, meter)).value(part)
            for each, part in assigned.items()
            if name in (None, each)
        }
    except RecursionError:
        raise error("this data is nested too deeply", Span(source, 0, 1)) from None


class _Values:
    def __init__(self, source: Source, assigned: Mapping[str, Part], receiver: Receiver) -> None:
        self.source, self.assigned, self.receiver = source, assigned, receiver

    def value(self, part: Part) -> Node:
        span = span_of(part, self.source)
        if isinstance(part, Token):
            return self._scalar(part, span, is_member=False)
        parts = inside(part)
        match part.data:
            case "set":
                members = tuple(map(self._member, paced(parts)))
                has_lists = any(form_of(each) in _BY_POSITION for each in self.assigned.values())
                may_index = has_lists and any(part is each for each in self.assigned.values())
                return Members(span, arrays.as_indices(members) if may_index else members)
            case "range":
                return Interval(span, tuple(map(self._end, parts)))
            case "union":
                return Members(span, tuple(map(self._set, paced(parts))))
            case "concatenation":
                return self._joined(list(map(self.value, paced(parts))), span)
            case "tuple" if len(parts) == 1:
                return self.value(parts[0])
            case "tuple" | "layers":
                return Items(span, tuple(map(self.value, paced(parts))))
            case "list":
                return arrays.listed(span, *self._labels_and_values(parts))
            case "matrix" | "layer":
                rows = [self._labels_and_values(inside(row)) for row in paced(parts)]
                return arrays.matrix(span, rows)
        return self._array(str(parts[0]), parts[1:], span)

    def _scalar(self, token: Token, span: Span, is_member: bool) -> Node:
        receiver = self.receiver
        match token.type:
            case "NUMBER":
                return self._number(token, span)
            case "BOOLEAN":
                return Number(span, int(token == "true"))
            case "ABSENT":
                return Blank(span, is_optional=True)
            case "STRING":
                text = _unescaped(span)
                return (
                    word(text, span, is_quoted=True) if is_member else receiver.string(text, span)
                )
        name = identifier(token)
        if name in self.assigned:
            return self._end(token)
        if is_member or receiver.takes_text or receiver.wanted is None:
            return word(name, span)
        raise receiver.no_number(name, span, receiver.text_fix)

    def _number(self, token: Token, span: Span) -> Number:
        text = "".join(token.split()).replace("−", "-")
        if text.lstrip("+-")[:2] not in ("0x", "0o", "0b"):
            return self.receiver.number(text, span)
        value = int(text, 0)
        self.receiver.meter.bits(value.bit_length(), 1, span)
        return Number(span, fast(value))

    def _end(self, part: Part) -> Number:
        """A number, or the name of one that the file gives."""
        span, meant = span_of(part, self.source), self._meant(part)
        if isinstance(meant, Token) and meant.type == "NUMBER":
            return self._number(meant, span)
        raise error(f"`{span.text[:40]}` is no number that this file gives", span, WRITE_IT_OUT)

    def _meant(self, part: Part) -> Part:
        is_name = isinstance(part, Token) and part.type == "NAME"
        return self.assigned.get(str(part).strip("'"), part) if is_name else part

    def _member(self, part: Part) -> Node:
        span = span_of(part, self.source)
        if isinstance(part, Token) and part.type != "ABSENT":
            return self._scalar(part, span, is_member=True)
        if form_of(part) == "tuple":
            parts = tuple(map(self._member, inside(part)))
            return Tuple(span, parts) if len(parts) > 1 else parts[0]
        if form_of(part) == "range":
            return self.value(part)
        raise error("a member is an integer, a name, a text or a tuple", span)

    def _set(self, part: Part) -> Node:
        form = form_of(part)
        if form in ("set", "range", "union"):
            return self.value(part)
        if form == "concatenation" or (form == "tuple" and len(inside(part)) == 1):
            return Members(span_of(part, self.source), tuple(map(self._set, inside(part))))
        raise error("expected a range or a set in braces", span_of(part, self.source), WRITE_IT_OUT)

    def _joined(self, nodes: list[Node], span: Span) -> Node:
        for kind in (Items, Members):
            if all(isinstance(node, kind) for node in nodes):
                return kind(span, tuple(item for node in nodes for item in node.children()))
        raise error("`++` joins plain lists, or sets of names", span, WRITE_IT_OUT)

    def _labels_and_values(self, parts: list[Part]) -> tuple[list[Node], list[Node]]:
        labels = [self._member(inside(p)[0]) for p in paced(parts) if form_of(p) == "label"]
        if labels and form_of(parts[0]) != "label":
            raise error("the first value has no index, and this one has", labels[0].span)
        return labels, [self.value(part) for part in paced(parts) if form_of(part) != "label"]

    def _array(self, function: str, arguments: list[Part], span: Span) -> Node:
        if not re.fullmatch(r"array[1-6]d", function):
            raise error(f"`{function[:40]}` is not read in a .dzn file", span, WRITE_IT_OUT)
        *index_sets, values = arguments
        if function == "array1d" and not index_sets and form_of(values) == "list":
            return self.value(values)
        content = self.value(values)
        if len(index_sets) != int(function[5]) or not isinstance(content, Items):
            raise error(f"`{function}` takes {function[5]} index sets and then a list", span)
        axes = [self._axis(part) for part in index_sets]
        is_flat = form_of(values) not in ("matrix", "layers")
        if form_of(values) == "layers":
            layers = content.operands
            content = Items(
                content.span, tuple(row for layer in layers for row in layer.children())
            )
        return arrays.shaped(span, axes, content, is_flat, self.receiver)

    def _axis(self, part: Part) -> arrays.Axis:
        meant = self._meant(part)
        names = inside(meant) if form_of(meant) == "range" else [meant]
        if any(form_of(self._meant(name)) == "NAME" for name in names):
            return arrays.Axis(None, tuple(map(str, names)))
        return arrays.Axis(self._set(meant))


def _unescaped(string: Span) -> str:
    def meaning(escape: re.Match[str]) -> str:
        if escape[1] not in _ESCAPES:
            start = string.start + 1 + escape.start()
            place = Span(string.source, start, start + 2)
            raise error(f"`{escape[0]}` is not read in a text", place, "write the text itself")
        return _ESCAPES[escape[1]]

    return re.sub(r"\\(.)", meaning, string.text[1:-1])
