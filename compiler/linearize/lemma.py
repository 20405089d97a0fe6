"""The linearization lemma, in general form.

Mathematics: g + Σ f_j·χ_j ⋈ 0, where at most one binary χ_j is set, is one linear constraint for
each χ_j and one for "none is set", each switched by a big-M. `1 - x` counts as a selector too.
Needs: the exclusion proved from other rows, unless there is just one selector.
Adds: up to two rows a case. The strong formulation gives a long g a column if there are many cases.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate, chain, islice, pairwise
from typing import Any, cast

from ilpc.compiler.bounds.exclusion import Selection
from ilpc.compiler.families.num import NeedsValues, Num, Rerun, entries
from ilpc.compiler.linearize.builder import Builder, switched
from ilpc.compiler.linearize.monomials import product_column, split_products
from ilpc.compiler.linearize.rules.by_value import stated_by_value
from ilpc.compiler.linearize.rules.column import as_column
from ilpc.compiler.linearize.rules.product import proved_binary
from ilpc.compiler.linearize.rules.values import repeats_too_much, terms_of
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.model.polynomial import Poly, PolyTerm

# A long sum of products is unrolled only if its first few have selectors.
_TRIAL_TERMS = 8
# With more cases, the strong rules do not repeat a sum over the selectors in the row of each.
_MOST_CASES_WITH_A_SUM = 64


class NeedsOtherRows(Exception):
    """Raised by a constraint that must wait until the others have their rows."""


def apply_lemma(builder: Builder, polynomial: Poly, sense: str, off: Poly | None) -> bool:
    """Linearize the constraint `polynomial sense 0` by a case split on binary factors of its
    products.

    It picks a binary, the selector, from each product that has one, such that at most one selector
    is ever set. It then writes big-M rows for each selector being set, and for none. Returns False,
    with no rows written, if it finds no such selectors.
    """
    linear, products = split_products(builder, polynomial)
    if any(term.over for term in products):
        try:
            unrolled = chain.from_iterable(term.unrolled_or_rerun() for term in products)
            first = list(islice(unrolled, _TRIAL_TERMS))
            trial = split_products(builder, Poly(0, first))[1]
            if trial and _select(builder, _with_binaries(builder, trial)) is None:
                return False
            linear, products = split_products(builder, linear + Poly(0, chain(first, unrolled)))
        except NeedsValues:
            return False
    switchable = _with_binaries(builder, products)
    selection = _select(builder, switchable)
    if selection is None:
        return False
    cofactors: dict[Num, list[Poly]] = {}
    set_at: dict[Num, int] = {}
    for (term, binaries), (place, value) in zip(switchable.items(), selection.choices, strict=True):
        selector = binaries[place]
        others = tuple(factor for factor in term.factors if factor != selector)
        cofactors.setdefault(selector, []).append(
            product_column(builder, others) * term.coefficient
        )
        set_at[selector] = value
    has_many_cases = len(cofactors) > _MOST_CASES_WITH_A_SUM
    builder.shop.has_chosen |= has_many_cases
    if keeps_rows_short := has_many_cases and builder.is_strong:
        linear = _with_selectors_unrolled(builder, linear, cofactors)
    rest = [Poly(linear.constant)]
    for term in (*linear.terms, *products):
        if len(term.factors) > 1:
            if term not in switchable:
                rest.append(product_column(builder, term.factors) * term.coefficient)
        elif term.over is None and term.factors[0] in cofactors:
            cofactors[term.factors[0]].append(Poly(term.coefficient))
        else:
            rest.append(Poly(0, [term]))
    sums = {selector: Poly.sum(parts) for selector, parts in cofactors.items()}
    common = Poly.sum(rest)
    if keeps_rows_short:
        common = _shortened(builder, common, len(sums))
    _write_cases(builder, common, sums, set_at, selection.exactly_one, sense, off)
    return True


def _shortened(builder: Builder, common: Poly, cases: int) -> Poly:
    """`common`, or one helper column equal to it if it is too long to repeat in the rows of so many
    `cases`.

    That happens in `x[y] <= T[u]`, where `T[u]` is in the row for each value of `y`.
    """
    length = sum(map(len, terms_of(builder, common)))
    if repeats_too_much(cases * length, cases * builder.space.size + length):
        return as_column(builder, builder.merged(common))
    return common


def _with_selectors_unrolled(builder: Builder, linear: Poly, selectors: Iterable[Num]) -> Poly:
    """`linear`, with each sum over a loop written out term by term if it has one of the binary
    columns `selectors`.

    Such a sum occurs in `x[y] + T[y]`.
    """
    columns = {column for selector in selectors for column in entries(selector, 1)}
    terms: list[PolyTerm] = []
    for term in linear.terms:
        if term.over is None or columns.isdisjoint(entries(term.factors[0], 1)):
            terms.append(term)
        elif builder.space.size > 1:
            # The steps of the sum need not line up with the selectors across instances.
            raise Rerun(range(builder.space.size))
        else:
            terms += term.unrolled_or_rerun()
    return Poly(linear.constant, terms)


def _write_cases(
    builder: Builder,
    rest: Poly,
    cofactors: dict[Num, Poly],
    set_at: dict[Num, int],
    exactly_one: bool,
    sense: str,
    off: Poly | None,
) -> None:
    """Write `rest + Σ selector·cofactor  sense  0` as big-M rows: for each selector being set, and
    for none.

    The selectors are binary columns, of which at most one is set. `cofactors` has what each is
    multiplied by, and `set_at` the value, 0 or 1, at which it counts as set. If `exactly_one` of
    several is set, the rows for none are left out.
    """

    def with_selectors_known(linear: Poly, chosen: "Num | None") -> Poly:
        """`linear` with constants in place of the selector binaries: their values when `chosen` is
        the only one set, or when none is if it is None."""
        constant, kept = linear.constant, []
        for term in linear.terms:
            column = term.factors[0]
            if term.over or column not in set_at:
                kept.append(term)
            elif set_at[column] == (column == chosen):
                constant += term.coefficient
        return Poly(constant, kept)

    literals = {
        selector: Poly.column(selector) if value else Poly.column(selector).complement()
        for selector, value in set_at.items()
    }
    number_set = Poly.sum(literals.values())
    if len(literals) > 1:
        proved = (number_set - 1, number_set.complement()) if exactly_one else (number_set - 1,)
        builder = builder.assuming(*proved)
    # A selector that is set at 0 has the value 1 in every case but its own.
    none_set = builder.merged(Poly.sum([rest, *(cofactors[s] for s in set_at if not set_at[s])]))
    for selector, literal in literals.items():
        case = none_set + cofactors[selector] * (1 if set_at[selector] else -1)
        case = with_selectors_known(case, selector)
        guard = switched(off, literal)
        if not stated_by_value(builder, case, sense, guard):
            builder.row(case, sense, "lemma, one selector set", guard)
    if not (exactly_one and len(literals) > 1):
        guard = switched(off, number_set.complement())
        builder.row(with_selectors_known(none_set, None), sense, "lemma, no selector set", guard)


def _with_binaries(builder: Builder, products: list[PolyTerm]) -> dict[PolyTerm, list[Num]]:
    """The products that have binary factors, with those factors."""
    binaries = {
        term: [factor for factor in term.factors if proved_binary(builder, Poly.column(factor))]
        for term in products
    }
    return {term: found for term, found in binaries.items() if found}


def _select(builder: Builder, switchable: dict[PolyTerm, list[Num]]) -> Selection | None:
    """Choose a binary factor in each product, such that at most one of the chosen is ever set.

    `switchable` has each product's binary factors. Returns None if no such choice is found. Raises
    `NeedsOtherRows` if the proof needs the rows of other constraints, which are not written yet.
    """
    candidates = list(switchable.values())
    if not candidates:
        return None
    # Two references that meet in some instances must not pass for two selectors there.
    builder.space.separate_or_rerun(list(dict.fromkeys(chain(*candidates))))
    for common in candidates[0]:
        if all(common in options for options in candidates):
            return Selection(tuple((options.index(common), 1) for options in candidates), False)
    ends = list(pairwise([0, *accumulate(map(len, candidates))]))

    def selected_by(select: Callable[[list[Sequence[Any]]], Selection | None]) -> Selection | None:
        """Call `select` on each instance's candidate binaries, and return the selection that all
        instances get.

        If they get different ones, the family is split and the rule starts again on each group.
        """
        selection: Selection | None = builder.space.agreed_or_rerun(
            lambda columns: select([columns[start:stop] for start, stop in ends]),
            [*chain(*candidates)],
        )
        return selection

    if builder.shop.encodings.of_forms:
        choices = cast(ListedColumns, builder.columns).choices
        if selection := selected_by(partial(_select_in_one_encoding, choices)):
            return selection
    if builder.shop.exclusions is None:
        raise NeedsOtherRows
    return selected_by(builder.shop.exclusions(builder.space).select)


def _select_in_one_encoding(
    choices: dict[int, range], candidates: list[Sequence[int]]
) -> Selection | None:
    """Choose one of each product's `candidates`, all from the same one-hot encoding, so that at
    most one is set. None if that is impossible.

    `choices` maps each one-hot binary to the columns of its encoding.
    """
    for binaries in filter(None, map(choices.get, candidates[0])):
        found = [[column for column in options if column in binaries] for options in candidates]
        if all(found):
            places = (options.index(own[0]) for options, own in zip(candidates, found, strict=True))
            is_whole = len({own[0] for own in found}) == len(binaries)
            return Selection(tuple((place, 1) for place in places), is_whole)
    return None
