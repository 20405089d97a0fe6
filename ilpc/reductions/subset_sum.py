"""The first half of the general route: from any spec or formula to subset sum, and back."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ilpc.dsl.base.errors import InternalFault, counted, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, decimal_digits
from ilpc.engine.search import some_solution
from ilpc.engine.terms import GroundTerm, Problem, Requirement, compare
from ilpc.formats.common.json_stream import FORMAT_VERSION, Json, dump
from ilpc.reductions.packing import whole
from ilpc.reductions.question import answer_entries, status_word
from ilpc.reductions.reduction import BY_NUMBERS, BadPacking
from ilpc.reductions.sources.as_programs import AsAProgram
from ilpc.reductions.sources.coins import Coins
from ilpc.reductions.targets import SUBSET_SUM


@dataclass(frozen=True)
class Subset:
    """A verified subset, with a 0 or a 1 in `take` for each weight, and the answer it decodes to.

    That is a formula's `assignment`, or a spec's `solution` with any `objective` that was bounded.
    """

    take: Sequence[int]
    assignment: Mapping[int, bool] | None
    solution: Mapping[str, Any] | None
    objective: Exact | None


class SubsetSum:
    """A subset sum instance that has a solution exactly if a spec or a formula has one."""

    def __init__(self, asked: AsAProgram, coins: Coins, limits: Limits) -> None:
        """Work out the `weights` and the `goal`, unless they would be past a limit.

        `coins` are those of the program of `asked`.
        """
        self.asked, self.coins = asked, coins
        count, bits = coins.count, coins.weight_bits
        what = f"a subset sum instance of {counted(count, 'weight')} of about {bits:,} bits"
        advice = "keep the equations apart, as `ilpc compile` does, or "
        limits.check("bits", bits, what, None, advice)
        limits.check("row_bytes", decimal_digits(count * bits), what, None, advice)
        self.weights, self.goal = list(map(int, coins.weights)), int(coins.goal)

    @property
    def preparation(self) -> str:
        """A line that says what was asked, and how large its subset sum instance is."""
        bits = counted(max(self.weights, default=0).bit_length(), "bit")
        return f"{self.asked.described}; as {counted(len(self.weights), 'weight')} of up to {bits}"

    @property
    def fingerprint(self) -> str:
        """A short hash of the weights and the goal, which ties a saved answer to them."""
        digest = hashlib.sha256()
        for number in paced((*self.weights, self.goal)):
            digest.update(f"{number:x},".encode())
        return digest.hexdigest()[:16]

    @property
    def coverage(self) -> dict[str, Json]:
        """The JSON fields that say what was asked of the objective, and what was not read."""
        bound = self.asked.bound
        return {"bound": bound, "unread": self.asked.unread}

    def write(self) -> Iterator[str]:
        """Yield the instance as JSON."""
        numbers: dict[str, Json] = {"weights": self.weights, "goal": self.goal}
        return dump({"format": FORMAT_VERSION, "problem": SUBSET_SUM, **numbers, **self.coverage})

    def solve(self, from_numbers: bool = False) -> Subset | None:
        """Find a subset that makes the goal, verify it and decode it. None if there is none.

        Unless `from_numbers`, the spec or the formula is solved, and gives the subset.
        """
        take = self._search() if from_numbers else self.subset_of_a_solution()
        try:
            return None if take is None else self.decode(take)
        except BadPacking as fault:
            raise InternalFault(f"the subset that was found is wrong: {fault}") from None

    def how(self, from_numbers: bool) -> str:
        """Words for how `solve` decides."""
        return BY_NUMBERS if from_numbers else self.asked.how

    def subset_of_a_solution(self) -> list[int] | None:
        """Solve the spec or the formula, and return the subset for that solution, if any."""
        values = self.asked.solve()
        return None if values is None else self.coins.subset(values)

    def _search(self) -> list[int] | None:
        """Search the instance's own numbers for a subset."""
        count = len(self.weights)
        total = GroundTerm(0, {at: weight for at, weight in enumerate(self.weights) if weight})
        exact = Requirement("", compare(total, "=", GroundTerm(self.goal)))
        return some_solution(Problem([""] * count, [0] * count, [1] * count, [exact]))

    def decode(self, take: Any) -> Subset:
        """Verify a list with a 0 or a 1 for each weight, and read it as the original's answer."""
        try:
            taken = [whole(each) for each in take] if isinstance(take, list | tuple) else None
        except (TypeError, ValueError, OverflowError):
            taken = None
        if taken is None or len(taken) != len(self.weights):
            fix = f"give a list of {counted(len(self.weights), 'number')}, each 0 or 1"
            raise error(f"this is not a solution in the form of {SUBSET_SUM}", fix=fix)
        if not set(taken) <= {0, 1}:
            raise BadPacking("one of its numbers is neither 0 nor 1")
        if sum(weight for weight, one in zip(self.weights, taken, strict=True) if one) != self.goal:
            raise BadPacking("its weights do not add up to the goal")
        return Subset(taken, *self.asked.decoded(self.coins.values(taken)))

    def status(self, subset: Subset | None) -> str:
        """The word for an answer: (un)satisfiable for a CNF formula, else (in)feasible."""
        return status_word(subset is not None, self.asked.is_a_formula)

    def saved(self, subset: Subset | None, how: str) -> dict[str, Json]:
        """The JSON of an answer. With a subset, `ilpc reduce --packing` reads it again."""
        document: dict[str, Json] = {
            "format": FORMAT_VERSION,
            "status": self.status(subset),
            "how": how,
            "input": self.fingerprint,
            "target": SUBSET_SUM,
            "parameters": self.asked.parameters,
            **self.coverage,
        }
        if subset:
            document |= answer_entries(subset.assignment, subset.solution, subset.objective)
            document["packing"] = subset.take
        return document
