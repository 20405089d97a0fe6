"""Picks the formulas near a claim, so that a proof about one row does not read the whole model."""

from collections.abc import Iterator, Sequence

from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.meter import paced
from ilpc.engine.terms import GroundTerm


class Neighbours:
    """Some formulas, indexed by the variables that they mention."""

    def __init__(self, formulas: Sequence[GroundTerm]) -> None:
        self.formulas = formulas

    @made_once
    def _mentioning(self) -> dict[int, list[int]]:
        """For each variable, the numbers of the formulas that mention it."""
        found: dict[int, list[int]] = {}
        for number, formula in paced(enumerate(self.formulas)):
            for index in set(formula.mentioned()):
                found.setdefault(index, []).append(number)
        return found

    def widening(self, claim: GroundTerm) -> Iterator[Sequence[GroundTerm]]:
        """Yield three ever larger lists of formulas from which to try to prove `claim`.

        They are the formulas over the claim's variables alone, those that touch them, and all.
        """
        own = set(claim.mentioned())
        numbers = sorted({number for index in own for number in self._mentioning.get(index, ())})
        touching = [self.formulas[number] for number in numbers]
        yield [formula for formula in touching if own.issuperset(formula.mentioned())]
        yield touching
        yield self.formulas
