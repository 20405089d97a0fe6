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
        """The number of cases in which the function has this value."""
        spans = zip(self.cuts, self.cuts[1:], self.values, strict=False)
        return sum(stop - start for start, stop, own in spans if own == value)

    def base(self) -> Exact:
        """The value whose cases get no term when the function is written as a sum.

        So `x != 3` is 1 − b, and a constant has no term at all.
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
    """One polynomial whose instances have these terms. It is flat if it can be: rules
    see more so."""
    if len(rows[0]) > LONGEST_FORM or len(set(map(len, rows))) > 1:
        return as_a_sum(rows, space)
    places = (zip(*place, strict=True) for place in zip(*(r.items() for r in rows), strict=True))
    return Poly(0, [PolyTerm(vector(scales), (vector(columns),)) for columns, scales in places])


def encode(
    builder: Builder, rows: Sequence[Terms], uses: int = 1, most_values: int | None = None
) -> None:
    """Give each expression a binary for each of its values, unless it has too many.

    The limit is `most_values`, or else it grows with the expression's `uses`.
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
    """How many values an expression with so many uses may have, and still be encoded."""
    return _VALUES_A_USE * uses + _VALUES_FOR_FREE if len(form) == 1 or uses > 1 else 0


def _form(terms: Terms) -> tuple[Exact, Form]:
    """Split an expression into a scale and a `Form`, whose product it is."""
    if len(terms) == 1:
        ((column, scale),) = terms.items()
        return scale, ((column, 1),)
    ordered = sorted(terms.items())
    unit = numbers.common_unit(terms.values())
    unit = unit if ordered[0][1] > 0 else -unit
    return unit, tuple((column, numbers.divide(a, unit).numerator) for column, a in ordered)


def _define(outer: Builder, wanted: dict[Form, range]) -> None:
    """Add the binaries for the values of each form, with their two rows, and record them."""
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
    """Add a binary for each step, and the row that exactly one is set in each instance.

    A binary's value is whether all the operands are at most 0. Returns the builder for the rows
    that pin them, the binaries, and the columns of each instance's.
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
    """Split `terms + constant` into functions of one encoding each, and the terms on none."""
    choices, known = cast(ListedColumns, builder.columns).choices, builder.shop.encodings.of_forms
    parts: dict[range, CaseValues] = {}
    rest: dict[int, Exact] = {}

    def part_on(binaries: range) -> CaseValues:
        """The part on this encoding, made if it is new. The first part gets the constant."""
        if binaries not in parts:
            parts[binaries] = CaseValues(binaries, 0 if parts else constant)
        return parts[binaries]

    def add(scale: Exact, form: Form) -> bool:
        """Add `scale` times the form to its encoding's part. False if the form has no encoding."""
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
    """`split` for each instance of a linear polynomial."""
    constants = cast(Sequence[Exact], entries(linear.constant, builder.space.size))
    each = zip(paced(terms_of(builder, linear)), constants, strict=True)
    return [split(builder, terms, constant) for terms, constant in each]


def cases_or_rerun(builder: Builder, linear: Poly) -> list[CaseValues] | None:
    """Each instance's values by case, if the polynomial is a function of one encoding."""
    if not builder.shop.encodings.of_forms or not linear.terms:
        return None
    found = splits(builder, linear)
    is_function = agreed_or_rerun([len(parts) == 1 and not rest for parts, rest in found])
    return [parts[0] for parts, _ in found] if is_function else None


def by_cases(builder: Builder, cases: Iterable[Cases]) -> Poly:
    """The polynomial that has each case's value where that case's binary is set."""
    each = (StepFunction(binaries, range(len(values) + 1), values) for binaries, values in cases)
    return by_stretches(builder, each)


def repeats_too_much(terms: int, needed: int) -> bool:
    """Whether sums over binaries, with so many terms, are far longer than other rows need be."""
    return terms > max(_TERMS_FOR_FREE, MOST_REPEATS * needed)


def goes_through_too_often(encodings: Sequence[range]) -> bool:
    """Whether going through each of these, case by case, would repeat their binaries too much."""
    needed = len(encodings) + sum(map(len, set(encodings)))
    return repeats_too_much(sum(map(len, encodings)), needed)


def are_too_long(functions: Sequence[StepFunction], needed: int) -> bool:
    """Whether writing these functions takes far more terms than their binaries plus `needed`."""
    if all(len(each.binaries) <= MOST_REPEATS for each in functions):
        return False
    terms = sum(len(each.binaries) - each.cases_with(each.base()) for each in functions)
    return repeats_too_much(terms, needed + sum(map(len, {each.binaries for each in functions})))


def stretches_of(
    cases: CaseValues, thresholds: Sequence[Exact], function: Callable[[Exact], Exact]
) -> StepFunction:
    """A function of the cases' values as a step function. It changes only at the `thresholds`."""
    cuts = cases.cuts(thresholds)
    return StepFunction(cases.binaries, cuts, [function(cases.at(case)) for case in cuts[:-1]])


def by_stretches(builder: Builder, functions: Iterable[StepFunction]) -> Poly:
    """The polynomial whose instances are these step functions. A stretch at the base is free."""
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
    """`apply(builder, *operands)`, worked out value by value if they all depend on one encoding."""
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
    """Lower an operator: value by value on an encoding if it can be, else by its own rows."""
    by_value = tabulated(builder, operands, lambda at, *values: at.applied(operator, *values))
    return by_value or builder.applied(operator, *operands)


def _all_case_values(cases: Sequence[CaseValues]) -> Num:
    """The values of all cases of all instances, as one vector."""
    return vector([value for each in cases for value in each.listed()])
