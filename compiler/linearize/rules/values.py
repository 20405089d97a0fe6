"""A binary for each value of an expression, made once and shared. Strong formulation only.

Mathematics: Σ b_v = 1 and Σ v·b_v = e. Any function f of e alone is then Σ f(v)·b_v.
Needs: e is a short sum.
Adds: a binary for each value, and two rows.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias, TypeVar, cast

from ilpc.compiler.families.listed_space import ListedNest, ListedSpace
from ilpc.compiler.families.num import Num, Rerun, entries, vector
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.case_values import CaseValues
from ilpc.compiler.linearize.encodings import Cases, Form
from ilpc.compiler.model.listed_columns import ListedColumns, as_a_sum, term_tables
from ilpc.compiler.model.polynomial import Poly, PolyTerm
from ilpc.compiler.model.system import STEP
from ilpc.dsl.base import numbers
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, Extended

# A family that would need more binaries than this keeps the rules of the small formulation.
MOST_BINARIES = 2_000_000
LONGEST_FORM = 4
# Unasked, an expression is encoded if it has at most so many values, and so many more for each use.
_VALUES_FOR_FREE = 8
_VALUES_A_USE = 4
# A family's sums over binaries may have so many terms in all, or repeat each binary so often.
_TERMS_FOR_FREE = 100_000
MOST_REPEATS = 64

Terms: TypeAlias = Mapping[int, Exact]
_Key = TypeVar("_Key", bound=Hashable)


class Split(NamedTuple):
    """An expression as a sum of `parts` on different encodings, and the terms that are on none."""

    parts: list[CaseValues]
    rest: Terms


class StepFunction(NamedTuple):
    """A function of an encoding, which has `values[k]` from case `cuts[k]` up to the next cut."""

    binaries: range
    cuts: Sequence[int]
    values: Sequence[Exact]

    def cases_with(self, value: Exact) -> int:
        """The number of one-hot binaries at which the step function has this value."""
        spans = zip(self.cuts, self.cuts[1:], self.values, strict=False)
        return sum(stop - start for start, stop, own in spans if own == value)

    def base(self) -> Exact:
        """The constant c to use when the function is written as c + Σ (value − c)·b over its
        one-hot binaries b.

        It is the majority value of a function with at most two values, and else 0. So `x != 3` is 1
        − b, and a constant has no term at all.
        """
        if len(set(self.values)) > 2:
            return 0
        middle = self.values[bisect_right(self.cuts, len(self.binaries) // 2) - 1]
        return middle if middle and 2 * self.cases_with(middle) > len(self.binaries) else 0


def agreed_or_rerun(keys: Sequence[_Key]) -> _Key:
    """The key that all instances have. If they differ, the rule starts again on each group."""
    if len(set(keys)) > 1:
        raise Rerun(keys)
    return keys[0]


def terms_of(builder: Builder, linear: Poly) -> list[Terms]:
    """The coefficients of a linear polynomial by column, for each instance."""
    return cast(list[Terms], term_tables(linear, builder.space.size))


def as_poly(space: ListedSpace, rows: Sequence[Terms]) -> Poly:
    """One linear polynomial whose instance i has the coefficients `rows[i]`, by column.

    If the rows are short and equally long, it has plain terms and no sum over a loop, since more
    rules apply to that form.
    """
    if len(rows[0]) > LONGEST_FORM or len(set(map(len, rows))) > 1:
        return as_a_sum(rows, space)
    places = (zip(*place, strict=True) for place in zip(*(r.items() for r in rows), strict=True))
    return Poly(0, [PolyTerm(vector(scales), (vector(columns),)) for columns, scales in places])


def encode(
    builder: Builder, rows: Sequence[Terms], uses: int = 1, most_values: int | None = None
) -> None:
    """One-hot encode each linear expression in `rows`: add a binary for each of its values, unless
    it has them already or they are too many.

    The limit is `most_values`, or else it grows with the expression's number of `uses`.
    """
    columns, known = cast(ListedColumns, builder.columns), builder.shop.encodings.of_forms
    plain = (row for row in paced(rows) if 0 < len(row) <= LONGEST_FORM)
    counts = Counter(_form(row)[1] for row in plain if columns.choices.keys().isdisjoint(row))
    if not (forms := [form for form in counts if form not in known]):
        return
    candidates = Builder(builder.shop, builder.statement, ListedSpace(len(forms), {}))
    reach = candidates.reach(as_poly(space_of(candidates), list(map(dict, forms))))
    wanted = {
        form: range(cast(int, low), cast(int, high) + 1)
        for form, low, high in zip(forms, *(entries(end, len(forms)) for end in reach), strict=True)
        if high - low < (most_values or _most_values_for(form, counts[form] * uses))
    }
    if 0 < sum(map(len, wanted.values())) <= MOST_BINARIES:
        _define(builder, wanted)


def _most_values_for(form: Form, uses: int) -> int:
    """The most values that a linear expression with so many uses may have, and still get a one-hot
    encoding."""
    return _VALUES_A_USE * uses + _VALUES_FOR_FREE if len(form) == 1 or uses > 1 else 0


def _form(terms: Terms) -> tuple[Exact, Form]:
    """Split linear terms into a scale and a normal form with coprime integer coefficients, the
    first of them positive: −2x + 4y is −2·(x − 2y)."""
    if len(terms) == 1:
        ((column, scale),) = terms.items()
        return scale, ((column, 1),)
    ordered = sorted(terms.items())
    unit = numbers.common_unit(terms.values())
    unit = unit if ordered[0][1] > 0 else -unit
    return unit, tuple((column, numbers.divide(a, unit).numerator) for column, a in ordered)


def _define(outer: Builder, wanted: dict[Form, range]) -> None:
    """One-hot encode each linear expression e in `wanted` over its range of values v.

    It adds the binaries b_v and the rows Σ b_v = 1 and Σ v·b_v = e, and records the encoding for
    reuse.
    """
    space = ListedSpace(len(wanted), {})
    forms = as_poly(space, list(map(dict, wanted)))
    steps = numbered_steps(space, list(map(len, wanted.values())))
    values = vector(list(chain.from_iterable(wanted.values())))
    gap = forms.restricted(steps) - values
    builder, is_set, each = exactly_one(outer, "is", steps, gap, -gap)
    # Counted from the least value, so that the coefficients are small wherever the range lies.
    least = vector([own.start for own in wanted.values()])
    above = (is_set * (values - steps.lift(least))).summed(steps)
    builder.row(above + least - forms, "=", "a binary for each value")
    builder.finish("")
    outer.shop.encodings.of_forms.update(
        zip(wanted, map(Cases, each, wanted.values()), strict=True)
    )


def numbered_steps(space: ListedSpace, lengths: Sequence[int]) -> ListedNest:
    """A loop that counts from 1 to each instance's length."""
    counted = chain.from_iterable(range(1, length + 1) for length in lengths)
    return space.extended(lengths, {STEP: list(counted)})


def exactly_one(
    outer: Builder, name: str, steps: ListedNest, *at_most_zero: Poly
) -> tuple[Builder, Poly, list[range]]:
    """Add a binary called `name` for each step, and the row that exactly one is set in each
    instance.

    A binary is defined as 1 where all of `at_most_zero` are at most 0, and the caller must write
    the rows that make it so. Returns the builder for those rows, the binaries as a polynomial, and
    each instance's range of columns.
    """
    columns = cast(ListedColumns, outer.columns)
    each = [range(*ends) for ends in pairwise(len(columns) + at for at in steps.starts)]
    firsts = vector([binaries.start for binaries in each])
    space = ListedSpace(len(each), {})
    builder = Builder(outer.shop, outer.statement, space, defines=firsts, is_definition=True)
    is_set = builder.inside(steps).helper(name, (0, 1), "all", *at_most_zero)
    columns.choices.update((column, binaries) for binaries in each for column in binaries)
    builder.row(is_set.summed(steps) - 1, "=", "exactly one")
    return builder, is_set, each


def space_of(builder: Builder) -> ListedSpace:
    """The builder's space, which is listed, as the strong formulation always has numbers."""
    return cast(ListedSpace, builder.space)


def split(builder: Builder, terms: Terms, constant: Exact = 0) -> Split:
    """Split `terms + constant` into one part for each one-hot encoding that it depends on, and the
    remaining terms.

    A part gives its value at each binary of its encoding.
    """
    choices, known = cast(ListedColumns, builder.columns).choices, builder.shop.encodings.of_forms
    parts: dict[range, CaseValues] = {}
    rest: dict[int, Exact] = {}

    def part_on(binaries: range) -> CaseValues:
        """The part of the expression that depends on the one-hot encoding with these binaries. It
        is created if new, and the first part gets the expression's constant."""
        if binaries not in parts:
            parts[binaries] = CaseValues(binaries, 0 if parts else constant)
        return parts[binaries]

    def add(scale: Exact, form: Form) -> bool:
        """Add `scale` times the linear expression `form` to the part for its one-hot encoding.
        Returns False, and adds nothing, if it has no such encoding."""
        if cases := known.get(form):
            # The values of a form are consecutive.
            part = part_on(cases.binaries)
            part.first += scale * cases.values[0]
            part.step += scale
        return bool(cases)

    for column, scale in terms.items():
        if binaries := choices.get(column):
            part_on(binaries).added[column - binaries.start] = scale
        else:
            rest[column] = scale
    if 1 < len(rest) <= LONGEST_FORM and add(*_form(rest)):
        rest = {}
    rest = {column: scale for column, scale in rest.items() if not add(scale, ((column, 1),))}
    return Split(list(parts.values()), rest)


def splits(builder: Builder, linear: Poly) -> list[Split]:
    """For each instance, `linear` split into one part for each one-hot encoding that it depends on,
    and the remaining terms."""
    constants = cast(Sequence[Exact], entries(linear.constant, builder.space.size))
    each = zip(paced(terms_of(builder, linear)), constants, strict=True)
    return [split(builder, terms, constant) for terms, constant in each]


def cases_or_rerun(builder: Builder, linear: Poly) -> list[CaseValues] | None:
    """The value of `linear` in each case of the one-hot encoding that it depends on, for each
    instance.

    None if it is constant or depends on anything else. If the instances differ in that, the family
    is split and the rule starts again.
    """
    if not builder.shop.encodings.of_forms or not linear.terms:
        return None
    found = splits(builder, linear)
    is_function = agreed_or_rerun([len(parts) == 1 and not rest for parts, rest in found])
    return [parts[0] for parts, _ in found] if is_function else None


def by_cases(builder: Builder, cases: Iterable[Cases]) -> Poly:
    """The linear polynomial that equals Σ value·binary, from each instance's one-hot binaries and
    the value for each."""
    each = (StepFunction(binaries, range(len(values) + 1), values) for binaries, values in cases)
    return by_stretches(builder, each)


def repeats_too_much(terms: int, needed: int) -> bool:
    """Whether rows on one-hot binaries, with `terms` terms in all, are too long to write: past a
    fixed allowance, and many times the `needed` terms of the alternative."""
    return terms > max(_TERMS_FOR_FREE, MOST_REPEATS * needed)


def goes_through_too_often(encodings: Sequence[range]) -> bool:
    """Whether writing a term for every binary of each listed one-hot encoding would make the rows
    too long.

    That happens when a large encoding is in the list very many times, as when many instances share
    it.
    """
    needed = len(encodings) + sum(map(len, set(encodings)))
    return repeats_too_much(sum(map(len, encodings)), needed)


def are_too_long(functions: Sequence[StepFunction], needed: int) -> bool:
    """Whether these step functions take too many terms as sums of one-hot binaries: far more than
    the number of distinct binaries plus `needed`, the size of the alternative."""
    if all(len(each.binaries) <= MOST_REPEATS for each in functions):
        return False
    terms = sum(len(each.binaries) - each.cases_with(each.base()) for each in functions)
    return repeats_too_much(terms, needed + sum(map(len, {each.binaries for each in functions})))


def stretches_of(
    cases: CaseValues, thresholds: Sequence[Exact], function: Callable[[Exact], Exact]
) -> StepFunction:
    """Apply `function` to a one-hot encoded expression, and return the result as a step function of
    the cases.

    `function` may change its value only at the `thresholds`, so it is called once for each stretch
    of cases between them.
    """
    cuts = cases.cuts(thresholds)
    return StepFunction(cases.binaries, cuts, [function(cases.at(case)) for case in cuts[:-1]])


def by_stretches(builder: Builder, functions: Iterable[StepFunction]) -> Poly:
    """Write each instance's step function as a constant plus a weighted sum of its one-hot
    binaries.

    The constant is the function's `base()`, so binaries at which it has that value get no term.
    """
    constants: list[Extended] = []
    rows = []
    for function in paced(functions):
        (binaries, cuts, values), base = function, function.base()
        spans = zip(cuts, cuts[1:], values, strict=False)
        constants.append(base)
        rows.append(
            {b: v - base for start, stop, v in spans if v != base for b in binaries[start:stop]}
        )
    return as_poly(space_of(builder), rows) + vector(constants)


def tabulated(
    builder: Builder, operands: Sequence[Poly], apply: Callable[..., Poly]
) -> Poly | None:
    """`apply(builder, *operands)` as a weighted sum of one-hot binaries, by evaluating it on the
    operands' values at each binary.

    All variable operands must depend on the same one-hot encoding alone. Returns None if they do
    not, or if the sums would be too long.
    """
    if not builder.shop.encodings.of_forms:
        return None
    varying: dict[int, list[CaseValues]] = {}
    for place, operand in enumerate(operands):
        if operand.terms:
            if not operand.is_linear or (cases := cases_or_rerun(builder, operand)) is None:
                return None
            varying[place] = cases
    shared = [{each.binaries for each in own} for own in zip(*varying.values(), strict=True)]
    if not shared or not agreed_or_rerun([len(own) == 1 for own in shared]):
        return None
    encodings = [own.pop() for own in shared]
    if goes_through_too_often(encodings):
        return None
    steps = numbered_steps(space_of(builder), list(map(len, encodings)))
    constants = [
        Poly(_all_case_values(varying[place])) if place in varying else operand.restricted(steps)
        for place, operand in enumerate(operands)
    ]
    results: list[Extended] = [0] * steps.space.size
    for part, result in builder.each(
        steps.space, lambda inner, part: apply(inner, *(c.restricted(part) for c in constants))
    ):
        assert not result.terms
        owners = cast(ListedNest, part).owners
        for owner, value in zip(owners, entries(result.constant, len(owners)), strict=True):
            results[owner] = value
    values = (cast(list[Exact], results[start:stop]) for start, stop in pairwise(steps.starts))
    return by_cases(builder, map(Cases, encodings, values))


def applied(builder: Builder, operator: str, *operands: Poly) -> Poly:
    """Lower the named operator to a linear polynomial: as a weighted sum of one-hot binaries if its
    operands depend on one such encoding, else by its `rows` function."""
    by_value = tabulated(builder, operands, lambda at, *values: at.applied(operator, *values))
    return by_value or builder.applied(operator, *operands)


def _all_case_values(cases: Sequence[CaseValues]) -> Num:
    """One vector of an expression's values: at each one-hot binary of the first instance, then of
    the second, and so on."""
    return vector([value for each in cases for value in each.listed()])
