"""Proves that each solution of one spec extends to one of another, whose helpers have no hints."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice

from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument, solution_of
from ilpc.proof.correspondence import Correspondence, Hints
from ilpc.proof.normal_form import NormalForm
from ilpc.proof.reading.system import DeclaredArray, SpecLine
from ilpc.proof.search.instances import names_in
from ilpc.proof.search.state import Context
from ilpc.proof.terms import IndexedValue, Proposition, Term, make

_MOST_CHOICES = 300
_MOST_VALUES = 4


def both_ways(pair: Correspondence) -> Iterator[Argument]:
    """Yield the arguments that two specs allow the same values of their shared variables."""
    yield pair.same_elements()
    yield _included(pair)
    pair.setting.given_up.clear()
    if pair.first.variables.keys() <= {*pair.second.variables, *pair.shifts}:
        yield pair.backward(insists=False)[0]
    else:
        yield _included(Correspondence(pair.setting, pair.second, pair.first, Hints({}, {})))


def _included(pair: Correspondence) -> Argument:
    """Try to prove that each solution of the pair's first spec extends to one of the second.

    The variables that only the second has get their values from hints and from its equations, or
    else by a choice among likely values. The result holds the proof steps.
    """
    pair.setting.given_up.clear()
    solved = replace(pair, hints=Hints(_from_equations(pair) | pair.values, pair.hints.shifts))
    if not solved.added.keys() <= solved.values.keys():
        return solved.forward() if pair.shifts else _by_choices(pair)
    argument = solved.forward()
    if argument.open_steps and pair.added and not pair.shifts:
        pair.setting.given_up.clear()
        return argument if (other := _by_choices(pair)).open_steps else other
    return argument


def _tight_values(normal_form: NormalForm, formula: Term, element: Term) -> Iterator[Term]:
    """Yield the values of `element` at which some comparison in `formula` holds with equality."""
    own = normal_form.value(element)
    for difference, relation in normal_form.reading(formula).literals:
        if relation != "whole" and (sign := difference.terms.get(own.key[0][0])) in (1, -1):
            value = normal_form.term(own - difference.scaled(sign))
            if element not in value.walk():
                yield value


def _from_equations(pair: Correspondence) -> dict[str, IndexedValue]:
    """Values for the helpers of the pair's second spec, solved from that spec's equations."""
    normal_form, found = pair.setting.normal_form(), dict[str, IndexedValue]()
    for name, family in pair.added.items():
        for statement, _, _ in pair.second.constraints:
            context, opened = Context().within(statement)
            element = tm.call(name, *context.indices)
            if len(opened.indices) == len(family.elements.indices) and opened.body.op == "=":
                known = {*pair.first.variables, *found}
                for value in _tight_values(normal_form, opened.body, element):
                    if names_in(value) & pair.variables.keys() <= known:
                        found.setdefault(name, IndexedValue(opened.indices, value))
    return found


def _by_choices(pair: Correspondence) -> Argument:
    """Argue that the second spec's helpers have values, by trying a few candidates for each."""
    argument = Argument(pair.setting, solution_of(pair.first), pair.variables)
    for name, family in pair.second.variables.items():
        if name not in pair.added:
            argument.show(family.range, f"`{name}` is within its range")
    lines = pair.second.constraints
    for line in lines:
        if names_in(line.statement.body).isdisjoint(pair.added):
            argument.show(line.statement, f"a row of {line.label} holds", line.label)
    for names in _helper_groups(pair):
        rows = [line for line in lines if not names_in(line.statement.body).isdisjoint(names)]
        label = rows[0].label if rows else None
        says = f"there are values for `{'`, `'.join(names)}`"
        if exists := _some_choice(argument, pair, {name: pair.added[name] for name in names}, rows):
            argument.show(exists, says, label)
        else:
            argument.record(Proposition((), (), tm.FALSE), None, says, label)
    return argument


def _helper_groups(pair: Correspondence) -> list[list[str]]:
    """Partition the second spec's helpers into groups, so that no row reads two groups."""
    groups = [[name] for name in pair.added]
    for statement, _, _ in pair.second.constraints:
        read = [each for each in groups if not names_in(statement.body).isdisjoint(each)]
        if read:
            groups = [each for each in groups if each not in read] + [list(chain(*read))]
    return groups


def _some_choice(
    argument: Argument,
    pair: Correspondence,
    helpers: Mapping[str, DeclaredArray],
    rows: Sequence[SpecLine],
) -> Proposition | None:
    """A proposition that `helpers` can meet their ranges and `rows`: an `or` over candidate values.

    None unless the helpers and the rows all have the same loop, and each row reads the helpers only
    at its own indices.
    """
    statements = [*(family.range for family in helpers.values()), *(row.statement for row in rows)]
    first, *others = (Context().within(each)[1] for each in statements)
    indices = tuple(map(tm.index, first.indices))
    elements = {name: tm.call(name, *indices) for name in helpers}
    formula = tm.joined("and", (each.body for each in (first, *others)))
    read = (t for t in formula.walk() if t.op == "call" and t.name in helpers)
    binders = {name for t in formula.walk() if t.op in tm.FOLDS for name in t.name}
    is_local = all(t is elements[t.name] for t in read) and binders.isdisjoint(first.indices)
    if not is_local or any(each[:2] != first[:2] for each in others):
        return None
    paired = (c.statement for c in pair.first.constraints if rows and c.label == rows[0].label)
    own = [each.at(*indices).body for each in paired if len(each.indices) == len(indices)]
    choices = [formula]
    for name, element in elements.items():
        family, _, low, high = helpers[name]
        ends = [end and family.saying(end).at(*indices).body for end in (low, high)]
        each = (
            _with_value(one, element, value)
            for one in choices
            for value in _likely_values(argument, one, element, ends, own)
        )
        choices = list(islice(dict.fromkeys(each), _MOST_CHOICES))
    return first.saying(tm.joined("or", choices))


def _likely_values(
    argument: Argument,
    formula: Term,
    element: Term,
    ends: Sequence[Term | None],
    paired: Sequence[Term],
) -> list[Term]:
    """Candidate values for the helper `element` that may make `formula` true.

    If its bounds `ends` are close, these are all values between them. Otherwise they are 0, the
    values that make a comparison in `formula` an equality, and the nonlinear subterms of `paired`,
    the other spec's constraints with the same label.
    """
    normal_form = argument.prover.normal_form
    low, high = (end and normal_form.value(end).whole_number for end in ends)
    if isinstance(low, int) and isinstance(high, int) and high - low < _MOST_VALUES:
        return list(map(tm.as_a_term, range(low, high + 1)))
    tight = list(_tight_values(normal_form, formula, element))
    parts = (term for each in paired for term in normal_form.mentions(each) if term.op != "call")
    found = (*filter(argument.prover.varies, parts), *tight, tm.ZERO)
    return list({normal_form.value(each): each for each in found}.values())


def _with_value(formula: Term, element: Term, value: Term) -> Term:
    """The formula that `value` is whole, and that `formula` holds with it in place of `element`."""

    def replaced(term: Term) -> Term:
        """`term` with `value` in place of each occurrence of `element`."""
        if term is element:
            return value
        return make(term.op, *map(replaced, term.args), name=term.name)

    return make("and", make("whole", value), replaced(formula))
