"""Restates a long sum of a constraint in the helpers that its rows add up.

z3 shows at once that one summand equals its helper. Asked about the whole sum, it tries the cases
of all summands together, which takes exponential time. Each step here keeps the value of a term
wherever the helpers have their witness values, so a wrong guess can only fail to help.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from ilpc.check.stages.by_parts import Parts, by_variables, has_few_points, parts_of, value_at
from ilpc.check.stages.prover import Prover
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, divide, is_finite, known_whole
from ilpc.engine.terms import Term, combination, compare, operation, variable

# z3 is quick on fewer summands, and on what is left over if it is in no more variables.
_LONG = 8


class LongSums:
    """The sums of helpers that `rows` have, directly or in the definitions of their helpers.

    Sums of `binaries` alone do not count, since the encodings have a way of their own. `own` are
    the helpers whose bounds are not proved.
    """

    def __init__(
        self, prover: Prover, rows: Sequence[Term], binaries: Collection[int], own: Collection[int]
    ) -> None:
        self._prover, self._one_pass = prover, prover.one_pass
        self._rows, self._binaries, self._own = rows, binaries, own

    def restated(self, term: Term) -> Term:
        if len(term.operations) >= _LONG:
            for written in self._written():
                if (found := self._in_terms_of(term, written)) is not None:
                    return found
        parts: list[tuple[Exact, Term]] = [(1, term._replace(operations=()))]
        for scale, (name, operands, data) in term.operations:
            parts.append((scale, operation(name, *map(self.restated, operands), data=data)))
        return combination(parts)

    def _written(self) -> Iterator[Term]:
        kept, recipes = self._one_pass.kept, self._one_pass.recipes
        pending, seen = list(self._rows), set()
        for term in paced(pending):
            pending += (operand for _, inner in term.operations for operand in inner.operands)
            helpers = [at for at in term.variables if at >= kept and at not in self._binaries]
            if len(helpers) >= _LONG:
                yield Term(0, term.variables)
            for helper in helpers:
                if helper not in seen:
                    seen.add(helper)
                    pending += (Term(0, operand.terms) for operand in recipes[helper].operands)

    def _in_terms_of(self, stated: Term, written: Term) -> Term | None:
        """The same value, with helpers for most summands. None if the two sums are not alike."""
        one_pass, theirs = self._one_pass, by_variables(written, self._one_pass)
        narrow: dict[frozenset[int], Term] = {}
        restated = [Term(stated.constant)]
        failures = 0
        for variables, summand in paced(by_variables(stated, one_pass).items()):
            if has_few_points(variables, one_pass):
                narrow[variables] = summand
                continue
            same = self._same(summand, theirs.get(variables), variables)
            failures += same is None
            if failures > _LONG:
                return None
            restated.append(summand if same is None else same)
        reached = frozenset().union(*narrow)
        helpers = {v: t for v, t in theirs.items() if v <= reached and has_few_points(v, one_pass)}
        scale, rest = _nearest_multiple(parts_of(narrow, one_pass), parts_of(helpers, one_pass))
        if len({at for part in rest for at, _ in part}) > _LONG:
            return None
        left_over = (
            (size, operation("and", *(compare(variable(at), "=", Term(v)) for at, v in part)))
            for part, size in rest.items()
        )
        multiple = ((scale, each) for each in helpers.values())
        return combination([*((1, each) for each in restated), *multiple, *left_over])

    def _same(self, summand: Term, helpers: Term | None, variables: frozenset[int]) -> Term | None:
        """A multiple of the helpers plus a constant, if z3 shows that the summand is that."""
        if not summand.operations:
            return summand
        lows = {at: self._one_pass.after.lowers[at] for at in variables}
        if helpers is None or not all(map(is_finite, lows.values())):
            return None
        point = {at: known_whole(low) for at, low in lows.items()}
        ratio = divide(summand.operations[0][0], helpers.variables[max(helpers.variables)])
        # A disjunction is 1 less its helper.
        for scale in (ratio, -ratio):
            gap = value_at(combination([(1, summand), (-scale, helpers)]), point, self._one_pass)
            guess = combination([(scale, helpers)], gap)
            if self._prover.follows_with_facts([compare(summand, "=", guess)], [], self._own):
                return guess
        return None


def _nearest_multiple(stated: Parts, written: Parts) -> tuple[Exact, Parts]:
    """The multiple of `written` that cancels most parts of `stated`, and what is left."""
    ratios = Counter(
        divide(size, written[part]) for part, size in stated.items() if size and written.get(part)
    )
    scale = ratios.most_common(1)[0][0] if ratios else 0
    rest = {part: stated.get(part, 0) - scale * written.get(part, 0) for part in stated | written}
    return scale, {part: size for part, size in rest.items() if size}
