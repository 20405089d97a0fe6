"""Restates a long sum of a constraint in the helpers that its rows add up.

z3 shows at once that one summand equals its helper. Asked about the whole sum, it tries the cases
of all summands together, which takes exponential time. So the summands are matched with the helpers
first, and z3 then gets one variable for their sum. Each step keeps the value of a term wherever the
helpers have their witness values, so a wrong guess can only fail to help.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

from ilpc.check.stages.by_parts import Parts, has_few_points, parts_of, summands_by_variables
from ilpc.check.stages.encodings import RecognizedEncodings
from ilpc.check.stages.prover import RowProver
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, common_unit, divide, is_finite, known_whole
from ilpc.engine.terms import GroundTerm, combination, compare, operation, variable

# z3 is quick on fewer summands, and on what is left over if it is in no more variables.
_LONG = 8
# The summands of a sum, by the variables of the spec that they depend on.
_Summands: TypeAlias = Mapping[frozenset[int], GroundTerm]


class LongSums:
    """Finds the long sums of helpers in `rows`, or in the definitions of their helpers.

    A sum of encodings' binaries alone does not count, since `RecognizedEncodings` handles those.
    `own` are the helpers whose bounds are not proved.
    """

    def __init__(
        self,
        prover: RowProver,
        rows: Sequence[GroundTerm],
        encodings: RecognizedEncodings,
        own: Collection[int],
    ) -> None:
        """Prepare to restate a constraint's sums of many terms by the helpers that `rows` add up.

        `own` are the helpers whose bounds are not proved.
        """
        self._prover, self._one_pass = prover, prover.one_pass
        self._rows, self._encodings, self._own = rows, encodings, own
        # The sums that `restated` has put in, with whole coefficients.
        self._sums: list[GroundTerm] = []

    def restated(self, term: GroundTerm) -> GroundTerm:
        """An equal term, with each sum of many nonlinear terms rewritten over the rows' helpers.

        For example, x1·y1 + … + x9·y9 becomes p1 + … + p9, if the rows add up helpers p for those
        products. A sum that matches none in the rows is kept.
        """
        if not self._rows:
            return term
        if len(term.operations) >= _LONG:
            for written in self._sums_in_the_rows():
                with suppress(ZeroDivisionError):
                    if (found := self._in_terms_of(term, written)) is not None:
                        return found
        return _with_operations(term._replace(operations=()), term, self.restated)

    def follows(
        self, claims: Sequence[GroundTerm], given: Sequence[GroundTerm], own: Collection[int]
    ) -> bool:
        """Whether `claims` provably follow from `given`, with one variable for each sum of helpers.

        The sums are those that `restated` has put in, and the result is False if there are none.
        The bounds of the columns in `own` are not assumed.
        """
        if not self._sums:
            return False
        claims, known = list(map(self._shortened, claims)), list(map(self._shortened, given))
        formulas, seen = [*claims, *known], set(own)
        for formula in paced(formulas):
            for helper in formula.mentioned():
                if helper in self._prover.facts and helper not in seen:
                    seen.add(helper)
                    formulas.append(self._shortened(self._prover.facts[helper]))
        ranges = [self._encodings.range_of_sum(each, self._one_pass) for each in self._sums]
        return self._prover.follows(claims, formulas[len(claims) :], own, ranges)

    def _shortened(self, term: GroundTerm) -> GroundTerm:
        """The term with each known long sum of helpers replaced by one new variable.

        So `2*(p1 + … + p9) + x` becomes `2*s + x`. The new variables are numbered after the
        columns.
        """
        linear = term._replace(operations=())
        for stand_in, total in enumerate(self._sums, len(self._one_pass.after.names)):
            first, unit = next(iter(total.variables.items()))
            scale = divide(linear.variables.get(first, 0), unit)
            if all(linear.variables.get(at) == scale * a for at, a in total.variables.items()):
                linear = combination([(1, linear), (-scale, total), (scale, variable(stand_in))])
        return _with_operations(linear, term, self._shortened)

    def _sums_in_the_rows(self) -> Iterator[GroundTerm]:
        """Yield each long sum of helpers in the rows, or in the definitions of their helpers."""
        kept, recipes = self._one_pass.kept, self._one_pass.recipes
        pending, seen, binaries = list(self._rows), set(), self._encodings.of_binary
        for term in paced(pending):
            pending += (operand for _, inner in term.operations for operand in inner.operands)
            helpers = [at for at in term.variables if at >= kept and at not in binaries]
            if len(helpers) >= _LONG:
                yield GroundTerm(0, term.variables)
            for helper in helpers:
                if helper not in seen:
                    seen.add(helper)
                    pending += (GroundTerm(0, each.terms) for each in recipes[helper].operands)

    def _in_terms_of(self, stated: GroundTerm, written: GroundTerm) -> GroundTerm | None:
        """Rewrite the spec's sum `stated` over the helpers in the rows' sum `written`.

        Summands and helpers are matched by the variables that they depend on. A few summands may
        stay as they are. None if too many have no match.
        """
        one_pass, theirs = self._one_pass, summands_by_variables(written, self._one_pass)
        narrow: dict[frozenset[int], GroundTerm] = {}
        matched: list[tuple[Exact, GroundTerm]] = []
        unmatched: list[tuple[Exact, GroundTerm]] = []
        failures = 0
        for variables, summand in paced(summands_by_variables(stated, one_pass).items()):
            if has_few_points(variables, one_pass):
                narrow[variables] = summand
            elif summand.operations and (same := self._as_helpers(summand, theirs, variables)):
                matched.append((1, same))
            else:
                unmatched.append((1, summand))
                failures += 1 if summand.operations else 0
                if failures > _LONG:
                    return None
        if (by_parts := self._by_parts(narrow, theirs)) is None:
            return None
        found = combination([*matched, (1, by_parts)], stated.constant)
        helpers = {at: a for at, a in found.variables.items() if at >= one_pass.kept}
        if helpers and helpers.keys().isdisjoint(self._own):
            scale = divide(1, common_unit(helpers.values()))
            self._sums.append(combination([(scale, GroundTerm(0, helpers))]))
        return combination([(1, found), *unmatched])

    def _by_parts(self, summands: _Summands, theirs: _Summands) -> GroundTerm | None:
        """Rewrite the sum of `summands` as a multiple of the helpers in `theirs`, plus a remainder.

        Both map a set of the spec's variables to the terms that depend on it. The remainder is a
        sum of terms c·[x = a]·[y = b]·…. None if it depends on more than a few variables.
        """
        one_pass, reached = self._one_pass, frozenset().union(*summands)
        helpers = {v: t for v, t in theirs.items() if v <= reached and has_few_points(v, one_pass)}
        stated, written = parts_of(summands, one_pass), parts_of(helpers, one_pass)
        ratios = Counter(divide(a, written[at]) for at, a in stated.items() if written.get(at))
        scale = max(filter(None, ratios), key=ratios.__getitem__, default=0)
        rest = _subtract(stated, scale, written)
        touched = frozenset(at for part in rest for at, _ in part)
        if len(touched) > _LONG:
            return None
        # These are no part of the sum, as the binary of a guard is not.
        strangers = {v: helpers.pop(v) for v in list(helpers) if v <= touched}
        cases = (
            (size, operation("and", *(compare(variable(at), "=", GroundTerm(v)) for at, v in part)))
            for part, size in _subtract(rest, -scale, parts_of(strangers, one_pass)).items()
        )
        return combination([*((scale, each) for each in helpers.values()), *cases])

    def _as_helpers(
        self, summand: GroundTerm, theirs: _Summands, variables: frozenset[int]
    ) -> GroundTerm | None:
        """Rewrite `summand` as k·h + c, where h = `theirs[variables]` is a term over helpers.

        The numbers k and c are guessed. None if there is no such h, or z3 does not prove the two
        equal.
        """
        helpers = theirs.get(variables)
        lows = {at: self._one_pass.after.lowers[at] for at in variables}
        if helpers is None or not all(map(is_finite, lows.values())):
            return None
        point = {at: known_whole(low) for at, low in lows.items()}
        ratio = divide(summand.operations[0][0], helpers.variables[max(helpers.variables)])
        # A disjunction is 1 less its helper.
        for scale in (ratio, -ratio):
            gap = self._one_pass.at_witnesses(combination([(1, summand), (-scale, helpers)]))
            guess = combination([(scale, helpers)], gap(dict(point)))
            if self._prover.follows_with_facts([compare(summand, "=", guess)], [], self._own):
                return guess
        return None


def _subtract(parts: Parts, scale: Exact, others: Parts) -> Parts:
    """`parts − scale·others`, key by key, for two maps to coefficients. Zeros are left out."""
    sizes = {part: parts.get(part, 0) - scale * others.get(part, 0) for part in parts | others}
    return {part: size for part, size in sizes.items() if size}


def _with_operations(
    linear: GroundTerm, of: GroundTerm, rewrite: Callable[[GroundTerm], GroundTerm]
) -> GroundTerm:
    """`linear` plus the nonlinear summands of the term `of`, with `rewrite` applied to operands."""
    operations = (
        (scale, operation(name, *map(rewrite, operands), data=data))
        for scale, (name, operands, data) in of.operations
    )
    return combination([(1, linear), *operations])
