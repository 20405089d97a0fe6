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
    """Raised when drawn values break an assertion, or leave a declaration without a value."""


def drawn_names(spec: st.Spec) -> list[str]:
    """The names of the parameters and sets that get random values when a spec is sampled.

    Those that the user gave are left out. So are those computed by a formula, unless a `sample`
    line states a range for them.
    """
    stated = _stated_ranges(spec)
    free = {item.name: item for item in spec.declarations if st.can_be_given(item)}
    for name in stated.keys() - free.keys():
        raise error(f"`{name}` cannot be given, so it cannot be sampled", stated[name].span)
    not_given = (item for item in free.values() if not item.given)
    return [item.name for item in not_given if item.name in stated or not st.has_a_formula(item)]


def _stated_ranges(spec: st.Spec) -> dict[str, sx.Node]:
    """The set that a `sample` line gives for each name. A faulty line is an error."""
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
    """One sample: the spec's declarations evaluated with drawn values for `names`.

    `values` are as `-D` takes them. The given `choices` are repeated, and a new one is drawn from
    `chance`, or is 0 without one. Making a sample may raise `Rejected`.
    """

    def __init__(
        self, spec: st.Spec, limits: Limits, choices: Choices, chance: random.Random | None,
        names: Collection[str],
    ) -> None:  # fmt: skip
        """Evaluate the spec's declarations, drawing the parameters and sets in `names`.

        `choices` from an earlier draw are repeated. Any other is drawn from `chance`, or is 0 if
        that is None. Raises `Rejected` if the values break an assertion, or cannot be evaluated.
        """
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
        """Draw or evaluate one declaration, or test an assertion. Variables are skipped."""
        if isinstance(item, st.Assertion):
            if not all(each.formula.constant for each in self.instances(item, "")):
                raise Rejected(f"the assertion on line {item.span.line}")
        elif isinstance(item, st.Set | st.Parameter) and item.name in self._names:
            steps = ((tuple(at.values()), at) for at in self.steps(item.loop, {}))
            if isinstance(item, st.Set):
                self.sets[item.name] = {key: self._draw_members(item, at) for key, at in steps}
                texts = [(key, set_as_given(own)) for key, own in self.sets[item.name].items()]
            else:
                self.arrays[item.name] = {key: self._draw_entry(item, at) for key, at in steps}
                texts = [(key, in_a_spec(value)) for key, value in self.arrays[item.name].items()]
            self.values[item.name] = as_given(texts, bool(item.loop))
        elif not isinstance(item, st.Variables):
            if getattr(item, "value", item) is None:
                raise Rejected(f"`{item.name}` has no value")
            super().declare(item)

    def _choose(self, key: Hashable, count: int) -> int:
        """Pick a random number below `count`, record it under `key`, and return it.

        A choice given for `key` from an earlier draw is reused, capped at `count − 1`. With neither
        that nor a random generator, the number is 0.
        """
        if count < 1:
            raise Rejected("a range to draw from is empty")
        drawn = self._chance.randrange(count) if self._chance else 0
        self.choices[key] = min(self._earlier.get(key, drawn), count - 1)
        return self.choices[key]

    def _draw_entry(self, item: st.Parameter, at: Indices) -> Exact:
        """Draw a value for a parameter, or for its entry at the indices `at`, from its range."""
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
        """The values to draw for a parameter with no stated range, guessed from its default."""
        leaves = list(_leaves(item.value)) if item.value else []
        written = [self.number(leaf, {}) for leaf in leaves]
        if texts := [(each,) for each in written if isinstance(each, Text)]:
            return {text: place for place, text in enumerate(dict.fromkeys(texts))}
        at_least = 1 if set(written) == {0, 1} else _UNSTATED_UP_TO
        low, high = floor(min([1, *written])), ceil(max([at_least, *written]))
        self.unstated[item.name] = f"{in_a_spec(low)}..{in_a_spec(high)}"
        return Consecutive(low, high)

    def _draw_members(self, item: st.Set, at: Indices) -> Members:
        """Draw random members for a set, or for its entry at the indices `at`.

        A set of tuples, or one declared with `of`, gets any subset of its possible members. Any
        other set gets the first k of them, for a random k ≥ 1.
        """
        among = self._ranges.get(item.name)
        if among or not (item.of or item.value):
            members = self.members(among, at) if among else Consecutive(1, _UNSTATED_UP_TO)
            candidates: Iterator[Key] = iter(members)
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
            odds = {m: density / 8 if len(set(m)) < len(m) else density for m in listed}
            kept = [member for member in listed if self._is_kept((*key, member), odds[member])]
        else:
            kept = listed[: 1 + self._choose(key, len(listed))]
        return {member: place for place, member in enumerate(kept)}

    def _is_kept(self, key: Hashable, probability: float) -> bool:
        """Decide with this `probability` whether a set gets a member, and record that under `key`.

        A choice given for `key` from an earlier draw is reused.
        """
        drawn = self._chance is not None and self._chance.random() < probability
        self.choices[key] = self._earlier.get(key, int(drawn))
        return bool(self.choices[key])


def _leaves(value: sx.Node) -> Iterator[sx.Node]:
    """Yield the entries of a written table, however nested, or the value itself if it is none."""
    if isinstance(value, sx.TABLES):
        for part in value.operands:
            yield from _leaves(part.operands[-1] if isinstance(part, sx.Entry) else part)
    elif not isinstance(value, sx.Blank):
        yield value
