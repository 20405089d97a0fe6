"""Draws a value for each parameter and set, in the order of their declarations.

A draw is a table of choices, each a number from 0. Smaller choices give a simpler case.
"""

import random
from collections.abc import Collection, Hashable, Iterator
from itertools import islice, product

from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.members import Text, in_a_spec
from ilpc.dsl.base.numbers import Exact, ceil, floor
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.evaluation import Ground
from ilpc.engine.loops import Indices, Key, Members
from ilpc.engine.stretches import Consecutive, RangeSet
from ilpc.solve.coverage import as_given, set_as_given

Choices = dict[Hashable, int]
# With no range stated, a value goes up to its default, or this far.
_UNSTATED_UP_TO = 4
_MOST_CANDIDATES = 10_000


class Rejected(Exception):
    """The values break an assertion, or some declaration has none with them."""


def drawn_names(spec: st.Spec) -> list[str]:
    """Those that are not given, nor worked out from others unless a range is stated."""
    stated = _stated_ranges(spec)
    free = {item.name: item for item in spec.declarations if st.can_be_given(item)}
    for name in stated.keys() - free.keys():
        raise error(f"`{name}` cannot be given, so it cannot be sampled", stated[name].span)
    return [
        n
        for n, item in free.items()
        if not item.given and (n in stated or not st.has_a_formula(item))
    ]


def _stated_ranges(spec: st.Spec) -> dict[str, sx.Node]:
    lines = (each for each in (spec.pack.body if spec.pack else ()) if isinstance(each, st.Sample))
    named = (item.name for item in spec.declarations if isinstance(item, st.Declaration))
    places = {name: place for place, name in enumerate(named)}
    ranges: dict[str, sx.Node] = {}
    for line in lines:
        used = [part for part in line.among.walk() if isinstance(part, sx.Reference)]
        for name in line.names:
            if name.name in ranges:
                raise error(f"`{name.name}` has a `sample` line already", name.span)
            for part in (part for part in used if places[part.name] >= places[name.name]):
                message = f"`{name.name}` is drawn before `{part.name}` has a value"
                raise error(message, part.span, "a range may use what is declared earlier")
            ranges[name.name] = line.among
    return ranges


class Drawing(Ground):
    """It draws `names`. `values` are as `-D` takes them. With no `chance`, a new choice is 0."""

    def __init__(
        self, spec: st.Spec, limits: Limits, choices: Choices, chance: random.Random | None,
        names: Collection[str],
    ) -> None:  # fmt: skip
        self._names, self._ranges = names, _stated_ranges(spec)
        self._earlier, self._chance = choices, chance
        self.choices: Choices = {}
        self.values: dict[str, str] = {}
        # Those whose range was made up, with that range.
        self.unstated: dict[str, str] = {}
        try:
            super().__init__(spec, limits)
        except (IlpcError, LookupError, ArithmeticError, ValueError) as failure:
            raise Rejected(str(failure).partition("\n")[0]) from None

    def declare(self, item: st.Declaration | st.Assertion) -> None:
        if isinstance(item, st.Assertion):
            if not all(each.formula.constant for each in self.instances(item, "")):
                raise Rejected(f"the assertion on line {item.span.line}")
        elif isinstance(item, st.Set) and item.name in self._names:
            steps = self.steps(item.loop, {})
            self.sets[item.name] = own = {
                tuple(at.values()): self._members(item, at) for at in steps
            }
            self.values[item.name] = as_given(
                [(k, set_as_given(m)) for k, m in own.items()], bool(item.loop)
            )
        elif isinstance(item, st.Parameter) and item.name in self._names:
            steps = self.steps(item.loop, {})
            self.arrays[item.name] = table = {
                tuple(at.values()): self._entry(item, at) for at in steps
            }
            self.values[item.name] = as_given(
                [(k, in_a_spec(v)) for k, v in table.items()], bool(item.loop)
            )
        elif not isinstance(item, st.Variables):
            if getattr(item, "value", item) is None:
                raise Rejected(f"`{item.name}` has no value")
            super().declare(item)

    def _choose(self, key: Hashable, count: int) -> int:
        if count < 1:
            raise Rejected("a range to draw from is empty")
        drawn = self._chance.randrange(count) if self._chance else 0
        self.choices[key] = min(self._earlier.get(key, drawn), count - 1)
        return self.choices[key]

    def _entry(self, item: st.Parameter, at: Indices) -> Exact:
        among = self._ranges.get(item.name, item.among)
        members = self.members(among, at) if among else self._around_the_default(item)
        place = self._choose((item.name, *at.values()), members.__len__())
        if isinstance(members, Consecutive) and members.low < 0 <= members.high:
            # From 0 up, and then down from it.
            return place if place <= members.high else members.high - place
        member = members.at(place) if isinstance(members, RangeSet) else list(members)[place]
        if len(member) > 1:
            raise Rejected(f"`{item.name}` cannot be a tuple")
        return member[0]

    def _around_the_default(self, item: st.Parameter) -> Members:
        leaves = list(_leaves(item.value)) if item.value else []
        written = [self.number(leaf, {}) for leaf in leaves]
        if texts := [(each,) for each in written if isinstance(each, Text)]:
            return {text: place for place, text in enumerate(dict.fromkeys(texts))}
        is_binary = set(written) == {0, 1}
        low, high = (
            floor(min([1, *written])),
            ceil(max([1 if is_binary else _UNSTATED_UP_TO, *written])),
        )
        self.unstated[item.name] = f"{in_a_spec(low)}..{in_a_spec(high)}"
        return Consecutive(low, high)

    def _members(self, item: st.Set, at: Indices) -> Members:
        """A set of tuples, or with `of`, has any of its candidates. Another has the first few."""
        among = self._ranges.get(item.name)
        if among or not (item.of or item.value):
            candidates: Iterator[Key] = iter(
                self.members(among, at) if among else Consecutive(1, _UNSTATED_UP_TO)
            )
        elif item.of:
            parts = (islice(self.members(part, at), _MOST_CANDIDATES) for part in item.of)
            candidates = (tuple(member for (member,) in each) for each in product(*parts))
        else:
            assert item.value
            value = item.value if not item.loop else next(_leaves(item.value))
            candidates = iter(self.members(value, at))
        listed = list(islice(candidates, _MOST_CANDIDATES))
        key = (item.name, *at.values())
        if item.of or item.parts > 1:
            # Sparse and dense ones must both come up, and a pair (v, v) seldom.
            density = self._chance.random() if self._chance else 0
            kept = [
                m
                for m in listed
                if self._is_kept((*key, m), density / (8 if len(set(m)) < len(m) else 1))
            ]
        else:
            kept = listed[: 1 + self._choose(key, len(listed))]
        return {member: place for place, member in enumerate(kept)}

    def _is_kept(self, key: Hashable, probability: float) -> bool:
        drawn = self._chance is not None and self._chance.random() < probability
        self.choices[key] = self._earlier.get(key, int(drawn))
        return bool(self.choices[key])


def _leaves(value: sx.Node) -> Iterator[sx.Node]:
    if isinstance(value, sx.TABLES):
        for part in value.operands:
            yield from _leaves(part.operands[-1] if isinstance(part, sx.Entry) else part)
    elif not isinstance(value, sx.Blank):
        yield value
