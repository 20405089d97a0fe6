"""Recognizes one-hot encodings by the shape of their rows, and proves claims that use them.

z3 is slow to see that exactly one binary is set, and slower on a sum of tables over them.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ilpc.check.stages.one_pass import OnePass
from ilpc.check.stages.pieces import Piece
from ilpc.check.stages.prover import RowProver
from ilpc.compiler.model.solution_maps import Recipe
from ilpc.compiler.model.system import Affine
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Bound, Exact, ceil, common_unit, divide, floor
from ilpc.engine.narrowing import range_of
from ilpc.engine.operators import READINGS
from ilpc.engine.partial_terms import between
from ilpc.engine.terms import GroundTerm, combination, compare, negation, operation, variable


class Encoding(NamedTuple):
    """A one-hot group of binaries, each of which stands for one of the `points` of `variables`.

    Both are empty if what is encoded is not plain variables. The encoding is right only where the
    formula `needs` holds.
    """

    group: Piece
    variables: tuple[int, ...]
    points: Sequence[tuple[int, ...]]
    needs: GroundTerm


class RecognizedEncodings:
    """The proved one-hot encodings, and ways of proving claims that use them."""

    def __init__(self, one_pass: OnePass) -> None:
        self._one_pass = one_pass
        self.of_binary: dict[int, Encoding] = {}
        self._of_variables: dict[frozenset[int], Encoding] = {}

    def add(self, encoding: Encoding) -> None:
        """Record a one-hot encoding, for lookup by its binaries and by the encoded variables.

        The caller must have proved `encoding.needs`, the condition under which the encoding is
        right.
        """
        self.of_binary |= dict.fromkeys(encoding.group.helpers, encoding)
        if encoding.variables:
            self._of_variables[frozenset(encoding.variables)] = encoding

    def recognized(self, group: Piece) -> Encoding | None:
        """Read a group of helpers and their defining rows as a one-hot encoding, or give None."""
        one_pass, helpers = self._one_pass, group.helpers
        recipes = [one_pass.recipes[helper] for helper in helpers]
        if any(recipe.operation != "all" for recipe in recipes) or not one_pass.are_binary(helpers):
            return None
        of_values = self._as_encoding_of_values(group, recipes)
        return of_values or self._as_encoding_of_pairs(group, recipes)

    def _as_encoding_of_values(self, group: Piece, recipes: list[Recipe]) -> Encoding | None:
        """Read a group of helpers b_v as the one-hot encoding of an expression e, or return None.

        Its rows must be Σ b_v = 1 and Σ v·b_v = e. The v are consecutive values, which e must stay
        within.
        """
        terms, constant = recipes[0].operands[0]
        values = range(-constant, len(recipes) - constant)
        opposite = {column: -scale for column, scale in terms.items()}
        form, binaries = GroundTerm(0, terms), list(map(variable, group.helpers))
        total = compare(combination(enumerate(binaries), values[0]), "=", form)
        if (
            recipes != [Recipe("all", (Affine(terms, -v), Affine(opposite, v))) for v in values]
            or max(terms, default=0) >= group.helpers[0]
            or group.rows != [_sums_to_one(group), total]
        ):
            return None
        above = compare(form, ">=", GroundTerm(values[0]))
        needs = operation("and", above, compare(form, "<=", GroundTerm(values[-1])))
        if list(terms.values()) != [1]:
            return Encoding(group, (), (), needs)
        return Encoding(group, tuple(terms), list(zip(values)), needs)

    def _as_encoding_of_pairs(self, group: Piece, recipes: list[Recipe]) -> Encoding | None:
        """Read a group of helpers as the joint one-hot encoding of several others, or return None.

        Each helper stands for a combination of one binary from each of the others. The rows must
        make each of those binaries the sum of the combinations that it is a part of.
        """
        pairs = [tuple(next(iter(o.terms), -1) for o in recipe.operands) for recipe in recipes]
        if not self.of_binary.keys() >= set(pairs[0]):
            return None
        joined = [self.of_binary[binary] for binary in pairs[0]]
        missing = dict.fromkeys(product(*(each.group.helpers for each in joined)))
        sums = {binary: {binary: -1} for each in joined for binary in each.group.helpers}
        for helper, parts, recipe in zip(paced(group.helpers), pairs, recipes, strict=True):
            if parts not in missing or recipe.operands != tuple(Affine({b: -1}, 1) for b in parts):
                return None
            del missing[parts]
            for binary in parts:
                sums[binary][helper] = 1
        rows = [_sums_to_one(group)]
        rows += (compare(GroundTerm(0, terms), "=", GroundTerm()) for terms in sums.values())
        if len({each.group for each in joined}) < len(joined) or group.rows != rows:
            return None
        never = (negation(operation("and", *map(variable, parts))) for parts in missing)
        if not all(len(each.variables) == 1 for each in joined):
            return Encoding(group, (), (), operation("and", *never))
        value_of = {b: v for e in joined for b, (v,) in zip(e.group.helpers, e.points, strict=True)}
        points = [tuple(map(value_of.__getitem__, parts)) for parts in pairs]
        variables = tuple(each.variables[0] for each in joined)
        return Encoding(group, variables, points, operation("and", *never))

    def follows(
        self,
        prover: RowProver,
        claims: Sequence[GroundTerm],
        given: Sequence[GroundTerm],
        own: Sequence[int] = (),
    ) -> bool:
        """Whether `claims` provably follow from `given`, by rewriting both over one-hot binaries.

        A function f(x) of one-hot encoded variables becomes Σ f(v)·b_v. False if no such binary
        occurs. The bounds of the columns in `own` are not assumed.
        """
        if not self.of_binary:
            return False
        whole = self._by_values(operation("or", *map(negation, given), operation("and", *claims)))
        if self.of_binary.keys().isdisjoint(whole.mentioned()):
            return False
        shorter, ranges = self._abridged(whole)
        within = [between(variable(stand_in), *ends) for stand_in, ends in ranges.items()]
        return (
            self._holds_in_each_case(whole)
            or prover.follows([shorter], within, [*own, *ranges])
            or prover.follows([whole], self.sums_to_one(whole), own)
        )

    def _by_values(self, term: GroundTerm) -> GroundTerm:
        """An equal term, with each function f(x) of one-hot encoded variables as Σ f(v)·b_v.

        The binary b_v is 1 where x = v.
        """
        parts: list[tuple[Exact, GroundTerm]] = [(1, term._replace(operations=()))]
        for scale, inner in paced(term.operations):
            alone = GroundTerm(0, {}, ((1, inner),))
            if found := self._of_variables.get(frozenset(alone.mentioned())):
                points = (dict(zip(found.variables, p, strict=True)) for p in found.points)
                values = map(alone.value, points)
                summed = combination(zip(values, map(variable, found.group.helpers), strict=True))
            else:
                operands = map(self._by_values, inner.operands)
                summed = operation(inner.name, *operands, data=inner.data)
            parts.append((scale, summed))
        return combination(parts)

    def _holds_in_each_case(self, claim: GroundTerm) -> bool:
        """Whether `claim` has only one one-hot encoding's binaries, and holds whichever is 1."""
        mentioned = set(claim.mentioned())
        found = self.of_binary.get(min(mentioned, default=-1))
        if not found or not mentioned.issubset(found.group.helpers):
            return False
        return all(_value_where_only(claim, binary) for binary in paced(found.group.helpers))

    def _abridged(self, term: GroundTerm) -> tuple[GroundTerm, dict[int, tuple[int, int]]]:
        """Shorten a formula for z3: each weighted sum of one-hot binaries becomes c + k·y.

        Here y is one integer variable, shared by sums that differ only in c and k. Returns the
        formula and each y's range. A y borrows the number of one of the binaries, and is
        independent of the others. Where that is not safe, the formula returned is the constant
        false.
        """
        stand_ins: dict[Piece, dict[tuple[int, ...], int]] = {}
        ranges: dict[int, tuple[int, int]] = {}
        # The text of any other operation may rest on the bounds of the binary that stands in.
        is_safe = True

        def shorter(own: GroundTerm) -> GroundTerm:
            """The term `own`, with each weighted sum of one one-hot encoding's binaries as c + k·y.

            Here y is one integer variable that replaces the binaries. Its range is recorded in
            `ranges`.
            """
            nonlocal is_safe
            plain = {at: scale for at, scale in own.variables.items() if at not in self.of_binary}
            parts: list[tuple[Exact, GroundTerm]] = [(1, GroundTerm(own.constant, plain))]
            groups = (self.of_binary[at].group for at in own.variables if at not in plain)
            for group in dict.fromkeys(groups):
                first, *values = (own.variables.get(binary, 0) for binary in group.helpers)
                parts.append((first, GroundTerm(1)))
                if steps := [value - first for value in values if value != first]:
                    unit = common_unit(steps) * (1 if steps[0] > 0 else -1)
                    shape = (0, *(divide(value - first, unit).numerator for value in values))
                    known = stand_ins.setdefault(group, {})
                    unused = group.helpers[len(known) % len(group.helpers)]
                    stand_in = known.setdefault(shape, unused)
                    ranges[stand_in] = min(shape), max(shape)
                    parts.append((unit, variable(stand_in)))
            for scale, (name, operands, data) in own.operations:
                is_safe &= name in ("compare", "and", "or")
                parts.append((scale, operation(name, *map(shorter, operands), data=data)))
            return combination(parts)

        abridged = shorter(term)
        has_enough = all(len(known) <= len(group.helpers) for group, known in stand_ins.items())
        return abridged if is_safe and has_enough else GroundTerm(), ranges

    def range_of_sum(self, total: GroundTerm, one_pass: OnePass) -> tuple[Bound, Bound]:
        """An integer lower and upper bound on a weighted sum of helpers.

        They use that at most one binary of each one-hot encoding is 1.
        """
        plain = dict(total.variables)
        scales: dict[Piece, list[Exact]] = {}
        for binary in total.variables.keys() & self.of_binary.keys():
            scales.setdefault(self.of_binary[binary].group, [0]).append(plain.pop(binary))
        low, high = range_of(GroundTerm(0, plain), one_pass.after.lowers, one_pass.after.uppers)
        least, most = sum(map(min, scales.values())), sum(map(max, scales.values()))
        return floor(low + least), ceil(high + most)

    def sums_to_one(self, term: GroundTerm) -> Iterator[GroundTerm]:
        """Yield the formula Σ b = 1 for each one-hot encoding that has a binary in `term`."""
        found = (self.of_binary[at].group for at in term.mentioned() if at in self.of_binary)
        return map(_sums_to_one, dict.fromkeys(found))


def _value_where_only(term: GroundTerm, binary: int) -> Exact:
    """The term's value where `binary` is 1 and every other variable is 0."""
    total = term.constant + term.variables.get(binary, 0)
    for scale, (name, operands, data) in term.operations:
        values = [_value_where_only(each, binary) for each in operands]
        total += scale * READINGS[name].value(values, data)
    return total


def _sums_to_one(group: Piece) -> GroundTerm:
    """The formula that the group's helpers add up to 1."""
    return compare(GroundTerm(0, dict.fromkeys(group.helpers, 1)), "=", GroundTerm(1))
