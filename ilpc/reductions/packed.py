"""A packing that has been verified, with what it says of the original problem."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ilpc.dsl.base.errors import Diagnostic, warning
from ilpc.dsl.base.numbers import Exact
from ilpc.formats.common.text_values import with_texts
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Packing, solutions_in
from ilpc.solve.problems import named


@dataclass(frozen=True)
class Packed:
    """A verified packing, with the answer that it decodes to.

    For a formula, that is a satisfying `assignment`. For a `pack` block that names a source, it is
    the source's `solution`, in which a search chose the variables in `completed`, since no bin
    decodes them. For a spec with no block it is that spec's `solution`, and its `objective` if that
    was bounded. If the target did not judge the packing, `not_judged` says why.
    """

    instance: Instance
    packing: Packing
    assignment: Mapping[int, bool] | None
    solution: Mapping[str, Any] | None = None
    not_judged: str | None = None
    completed: tuple[str, ...] = ()
    objective: Exact | None = None

    @property
    def solutions(self) -> list[tuple[int, dict[str, Any]]]:
        """Each kind of bin as a solution of the spec, with how many bins are like it."""
        family = self.instance.family
        return [
            (int(times), with_texts(family.pipeline.spec, named(family.names, values)))
            for times, values in solutions_in(family, self.packing)
        ]

    @property
    def warnings(self) -> list[Diagnostic]:
        """A warning for each `each` line whose values this packing does not use as stated.

        Such a line only sets totals, which other uses of the values may meet as well.
        """
        family, found = self.instance.family, []
        for line, chosen, times in family.totals.uses:
            uses: Counter[tuple[int, ...]] = Counter()
            for count, solution in solutions_in(family, self.packing):
                uses[tuple(solution[column] for column in chosen)] += count
            if set(uses.values()) - {0, times}:
                message = "this packing meets the totals, but does not use each value so many times"
                fix = "force it with a variable equal to (bins + 1)^i, whose total then follows"
                found.append(warning(message, line.span, fix))
        return found
