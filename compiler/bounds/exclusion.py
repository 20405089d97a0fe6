"""Proves that binary columns exclude one another, from cliques in linear rows and by probing."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from ilpc.compiler.bounds.probing import BINARY, NEIGHBOURS, Literal, Prober
from ilpc.dsl.base.meter import paced

_TERMS_READ_PER_PROBE = 20_000


class Selection(NamedTuple):
    """A selector for each product, of which at most one is set, or `exactly_one`.

    Each choice is the selector's place among the product's binaries, and its value when it is set.
    """

    choices: tuple[tuple[int, int], ...]
    exactly_one: bool


class Exclusions:
    """What the rows of a prober say of which binaries can be set together."""

    def __init__(self, prober: Prober) -> None:
        """Index the prober's rows by the binary literals that use more than half of a row's slack,
        since two of those exclude one another."""
        self._prober = prober
        self._cliques_of: dict[Literal, set[int]] = {}
        for number, (terms, room, _) in enumerate(paced(prober.rows)):
            for column, coefficient in terms.items():
                if prober.domains[column] == BINARY and 2 * abs(coefficient) > room:
                    self._cliques_of.setdefault((column, int(coefficient > 0)), set()).add(number)

    def select(self, candidates: Sequence[Sequence[Hashable]]) -> Selection | None:
        """Choose one of each product's binaries, such that at most one choice is ever set.

        `candidates` has the binaries of each product. Returns None if no such choice is found.
        """
        for column in candidates[0]:
            for value in (1, 0):
                chosen = self._extend_selection({column: value}, candidates)
                if chosen is not None:
                    choices = tuple(
                        next((at, chosen[own]) for at, own in enumerate(options) if own in chosen)
                        for options in candidates
                    )
                    used = {
                        options[at]: set_at
                        for options, (at, set_at) in zip(candidates, choices, strict=True)
                    }
                    none_set = [(own, 1 - set_at) for own, set_at in used.items()]
                    return Selection(choices, self._proved_impossible(none_set))
        return None

    def _extend_selection(
        self, chosen: dict[Hashable, int], candidates: Sequence[Sequence[Hashable]]
    ) -> dict[Hashable, int] | None:
        """Greedily choose a binary from each product's `candidates`, such that no two chosen ones
        are ever set together.

        `chosen` maps those picked so far to the value at which they count as set. Returns it,
        extended, or None if some product has no suitable binary.
        """
        common = self._cliques(next(iter(chosen.items())))
        for options in candidates:
            if any(column in chosen for column in options):
                continue
            for literal in ((column, value) for value in (1, 0) for column in options):
                if not common.isdisjoint(self._cliques(literal)) or self._excludes(literal, chosen):
                    chosen[literal[0]] = literal[1]
                    common = common & self._cliques(literal)
                    break
            else:
                return None
        return chosen

    def _cliques(self, literal: Literal) -> set[int]:
        """The numbers of the rows in which setting the literal uses more than half of the slack.
        Two literals that share such a row cannot both be set."""
        return self._cliques_of.get(literal, set())

    def _excludes(self, literal: Literal, others: Mapping[Hashable, int]) -> bool:
        """Whether the literal is proved never to be set together with any of the others."""
        may_probe = not self._prober.is_ration_spent or len(others) <= NEIGHBOURS
        return all(
            not self._cliques(literal).isdisjoint(self._cliques(other))
            or (may_probe and self._proved_impossible([literal, other]))
            for other in others.items()
        )

    def _proved_impossible(self, literals: Sequence[Literal]) -> bool:
        """Whether setting all the literals leads to a row that cannot hold."""
        budget = _TERMS_READ_PER_PROBE + 10 * len(literals)
        return self._prober.narrowed_by(literals, budget) is None
