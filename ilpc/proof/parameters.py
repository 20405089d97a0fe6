"""Builds the hypotheses on the parameters, and proves from them that all terms have values."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument, Setting, solution_of
from ilpc.proof.normal_form import NormalForm
from ilpc.proof.proofs import GIVEN, Hypothesis
from ilpc.proof.reading.scope import Condition, Unsupported
from ilpc.proof.reading.system import LogicalSpec
from ilpc.proof.search.efforts import ORDINARY
from ilpc.proof.search.instances import names_in
from ilpc.proof.search.state import Context
from ilpc.proof.terms import Proposition, Term, TooLarge, make, relate

_DEEPEST_CHAIN_OF_LETS = 100


def asserted(*systems: LogicalSpec) -> list[Hypothesis]:
    """The assertions of these specs, as hypotheses."""
    lines = (line for system in systems for line in system.assertions)
    return [Hypothesis(f"asserted'{at}", line.statement) for at, line in enumerate(lines)]


def setting_for_z3(*systems: LogicalSpec) -> Setting:
    """Collect what a z3 proof about these specs may assume of the parameters.

    The assertions hold, the first spec compiles, and each parameter is a whole number or else has
    its default.
    """
    first = systems[0]
    defaults = dict(_fractional_defaults(first))
    setting = Setting(first.shared, set(defaults), asserted(*systems))
    for system in systems:
        take_lets(setting, system)
    sure = (each for each in first.conditions if each.is_sure and not each.has_variables)
    for place, each in enumerate(distinct(setting, sure)):
        setting.hypotheses.append(Hypothesis(f"compiles'{place}", each.statement, each.subject))
    for name, default in defaults.items():
        if default is None:
            continue
        is_whole = default.saying(make("whole", default.body))
        if Argument(setting).attempt(is_whole, effort=ORDINARY):
            setting.fractions = set(setting.fractions or ()) - {name}
        else:
            element = tm.call(name, *map(tm.index, default.indices))
            is_a_fraction = make("not", make("whole", element))
            either = make("implies", is_a_fraction, relate(element, "=", default.body))
            says = default.saying(either)
            setting.hypotheses.append(Hypothesis(f"default'{name}", says, element))
    for system in systems:
        find_whole_lets(setting, system)
    return setting


def take_lets(setting: Setting, system: LogicalSpec, kept: Collection[str] = ()) -> None:
    """Make the `let` constants of `system` known to the provers of `setting`.

    A short definition is inlined, unless its name is in `kept`. Any other let stays a symbol, with
    a hypothesis that equates it with its definition.
    """
    known = {each.subject.name for each in setting.hypotheses if each.unfolds and each.subject}
    for name in system.lets:
        if name in known or name in setting.short_lets:
            continue
        definition, normal_form = setting.shared.lets[name], setting.normal_form()
        with suppress(TooLarge):
            value = normal_form.value(definition.value)
            ops = {each.op for each in definition.value.walk()}
            is_plain = ops.isdisjoint((*tm.FOLDS, "if", "max", "min"))
            is_short = is_plain and all(len(monomial) < 2 for monomial in value.terms)
            inner = (setting.depths.get(each, 0) for each in names_in(definition.value))
            depth = definition.value.depth + max(inner, default=0)
            if name not in kept and is_short and depth <= _DEEPEST_CHAIN_OF_LETS:
                setting.short_lets[name], setting.depths[name] = definition, depth
                continue
        element = tm.call(name, *map(tm.index, definition.indices))
        says = Proposition(definition.indices, (), relate(element, "=", definition.value))
        number = len(setting.hypotheses)
        setting.hypotheses.append(Hypothesis(f"let'{number}", says, element, unfolds=True))
        if setting.fractions is not None:
            setting.fractions = {*setting.fractions, name}


def find_whole_lets(setting: Setting, system: LogicalSpec) -> None:
    """Try to prove each of the system's lets whole, and note each success in the setting."""
    for name, elements in system.lets.items():
        if setting.fractions is None or name not in setting.fractions:
            continue
        value = setting.shared.lets[name].at(*elements.body.args)
        is_whole = elements.saying(make("whole", elements.body))
        with suppress(TooLarge):
            normal_form = setting.normal_form()
            is_plain = normal_form.is_plainly_whole(normal_form.value(value))
            goal = elements.saying(make("whole", value))
            if is_plain or Argument(setting).attempt(goal, effort=ORDINARY):
                if is_plain or not elements.indices:
                    setting.fractions = set(setting.fractions) - {name}
                else:
                    setting.hypotheses.append(Hypothesis(f"whole'{name}", is_whole, elements.body))


def _fractional_defaults(system: LogicalSpec) -> Iterator[tuple[str, Proposition | None]]:
    """Yield each parameter whose default may be a fraction, with that default if it is readable."""
    for name, family in system.shared.parameters.items():
        item = family.written
        assert isinstance(item, st.Parameter)
        is_own = item in system.spec.declarations
        if is_own and item.value and any(map(_may_divide, item.value.walk())):
            default = None
            with suppress(Unsupported):
                default = system.aside(item)
            yield name, default


def _may_divide(node: sx.Node) -> bool:
    """Whether this node may bring a fraction into an expression."""
    if isinstance(node, sx.Number):
        return node.value.denominator != 1
    return isinstance(node, sx.Reciprocal | sx.Power | sx.Constant)


def _standardized(statement: Proposition) -> Proposition:
    """`statement` with its indices under standard names, so that equal statements compare equal."""
    return Context().within(statement)[1]


def distinct(setting: Setting, conditions: Iterable[Condition]) -> Iterator[Condition]:
    """Yield the `conditions` for terms to be defined that are still worth stating, each once.

    Left out are those that are trivially true or are hypotheses of `setting` already. So are
    conditions on fractions for Coq, and for z3 those that only Coq's integer operators need.
    """
    normal_form = setting.normal_form()
    seen = {_standardized(each.statement) for each in setting.hypotheses}
    for each in conditions:
        is_of_fractions = each.statement.body.op == "whole" or each.of == "fractions"
        if is_of_fractions if setting.fractions is None else each.of == "whole numbers":
            continue
        opened = _standardized(each.statement)
        if opened not in seen and not _is_trivial(normal_form, opened.body):
            seen.add(opened)
            yield each


def _is_trivial(normal_form: NormalForm, formula: Term) -> bool:
    """Whether `formula` becomes true just by multiplying out, as `n + 1 > n` does."""
    with suppress(TooLarge):
        return normal_form.reading(formula).text == "true"
    return False


def has_values(
    setting: Setting, system: LogicalSpec, title: str, is_kept: bool = True, compiles: bool = False
) -> Argument:
    """Try to prove that the assertions of `system` hold and that its constant terms are defined.

    So no constant divisor is 0, for example. For Coq it also shows that the operators mean what the
    spec's do. `title` names the system in messages. If `is_kept`, the proof steps, which are
    returned, become hypotheses of `setting`. With `compiles`, a condition that compiling tests is
    marked `GIVEN` if no proof is found.
    """
    take_lets(setting, system)
    find_whole_lets(setting, system)
    argument = Argument(setting)
    known = {_standardized(each.statement) for each in setting.hypotheses}
    for line in system.assertions:
        if _standardized(line.statement) not in known:
            argument.show(line.statement, f"an assertion of {title} follows from the spec's")
    for each in distinct(setting, (c for c in system.conditions if not c.has_variables)):
        says = _in_words(each, title)
        if compiles and each.is_sure and each.of == "values":
            step = argument.record(each.statement, argument.attempt(each.statement) or GIVEN, says)
        else:
            step = argument.show(each.statement, says)
        if not step.proof and setting.fractions is not None:
            break
        if is_kept:
            argument.rely_on(step, each.subject)
    setting.hypotheses = list(argument.prover.hypotheses)
    return argument


def has_values_in_range(setting: Setting, system: LogicalSpec, title: str) -> Argument:
    """Try to prove that the terms with variables are defined wherever those are within bounds.

    So `x` is a valid subscript in `T[x]`, for example. `title` names `system` in messages, and the
    result holds the proof steps.
    """
    argument = Argument(setting, solution_of(system)[: len(system.variables)], system.variables)
    for each in distinct(setting, (c for c in system.conditions if c.has_variables)):
        argument.show(each.statement, _in_words(each, title))
    return argument


def _in_words(condition: Condition, title: str) -> str:
    """A condition in words, such as "`n/2` in the spec is a whole number"."""
    what = "has a value"
    if condition.of == "whole numbers":
        what = "is not negative" if condition.subject.op == "power" else "is a whole number"
    return f"`{condition.span.text[:60]}` in {title} {what}"
