"""What may be assumed of the parameters, and what must follow from that."""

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
    lines = (line for system in systems for line in system.assertions)
    return [Hypothesis(f"asserted'{at}", line.statement) for at, line in enumerate(lines)]


def setting_for_z3(*systems: LogicalSpec) -> Setting:
    """The parameters meet the assertions, and the first spec compiles with them.

    Each is a whole number, or else has its default.
    """
    first = systems[0]
    defaults = dict(_defaults(first))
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
            setting.hypotheses.append(
                Hypothesis(f"default'{name}", default.saying(either), element)
            )
    for system in systems:
        find_whole_lets(setting, system)
    return setting


def take_lets(setting: Setting, system: LogicalSpec, kept: Collection[str] = ()) -> None:
    """A short one is put in place, unless it is to be `kept`."""
    known = {each.subject.name for each in setting.hypotheses if each.unfolds and each.subject}
    for name in system.lets:
        if name in known or name in setting.short_lets:
            continue
        definition, normal_form = setting.shared.lets[name], setting.normal_form()
        with suppress(TooLarge):
            value = normal_form.value(definition.value)
            is_plain = not any(
                t.op in (*tm.FOLDS, "if", "max", "min") for t in definition.value.walk()
            )
            is_short = is_plain and all(len(monomial) < 2 for monomial in value.terms)
            inner = (setting.depths.get(each, 0) for each in names_in(definition.value))
            depth = definition.value.depth + max(inner, default=0)
            if name not in kept and is_short and depth <= _DEEPEST_CHAIN_OF_LETS:
                setting.short_lets[name], setting.depths[name] = definition, depth
                continue
        element = tm.call(name, *map(tm.index, definition.indices))
        says = Proposition(definition.indices, (), relate(element, "=", definition.value))
        setting.hypotheses.append(
            Hypothesis(f"let'{len(setting.hypotheses)}", says, element, unfolds=True)
        )
        if setting.fractions is not None:
            setting.fractions = {*setting.fractions, name}


def find_whole_lets(setting: Setting, system: LogicalSpec) -> None:
    for name, elements in system.lets.items():
        if setting.fractions is None or name not in setting.fractions:
            continue
        value = setting.shared.lets[name].at(*elements.body.args)
        is_whole = elements.saying(make("whole", elements.body))
        with suppress(TooLarge):
            normal_form = setting.normal_form()
            is_plain = normal_form.is_plainly_whole(normal_form.value(value))
            if is_plain or Argument(setting).attempt(
                elements.saying(make("whole", value)), None, ORDINARY
            ):
                if is_plain or not elements.indices:
                    setting.fractions = set(setting.fractions) - {name}
                else:
                    setting.hypotheses.append(Hypothesis(f"whole'{name}", is_whole, elements.body))


def _defaults(system: LogicalSpec) -> Iterator[tuple[str, Proposition | None]]:
    """Those that may be fractions. None for one that cannot be read."""
    for name, family in system.shared.parameters.items():
        item = family.written
        assert isinstance(item, st.Parameter)
        if (
            item in system.spec.declarations
            and item.value
            and any(map(_may_divide, item.value.walk()))
        ):
            default = None
            with suppress(Unsupported):
                default = system.aside(item)
            yield name, default


def _may_divide(node: sx.Node) -> bool:
    if isinstance(node, sx.Number):
        return node.value.denominator != 1
    return isinstance(node, sx.Reciprocal | sx.Power | sx.Constant)


def _opened(statement: Proposition) -> Proposition:
    return Context().within(statement)[1]


def distinct(setting: Setting, conditions: Iterable[Condition]) -> Iterator[Condition]:
    """Those that matter in the setting and say something, each once."""
    normal_form = setting.normal_form()
    seen = {_opened(each.statement) for each in setting.hypotheses}
    for each in conditions:
        is_of_fractions = each.statement.body.op == "whole" or each.of == "fractions"
        if is_of_fractions if setting.fractions is None else each.of == "whole numbers":
            continue
        opened = _opened(each.statement)
        if opened not in seen and not _is_trivial(normal_form, opened.body):
            seen.add(opened)
            yield each


def _is_trivial(normal_form: NormalForm, formula: Term) -> bool:
    with suppress(TooLarge):
        return normal_form.reading(formula).text == "true"
    return False


def has_values(
    setting: Setting, system: LogicalSpec, title: str, is_kept: bool = True, compiles: bool = False
) -> Argument:
    """Shows that the system compiles, and for Coq that its operators mean what the spec's do.

    If that `is_kept`, it is added to the setting. If it is given that the system `compiles`, a
    condition that compiling tests needs no proof, and one that finds none is marked `GIVEN`.
    """
    take_lets(setting, system)
    find_whole_lets(setting, system)
    argument = Argument(setting)
    known = {_opened(each.statement) for each in setting.hypotheses}
    for line in system.assertions:
        if _opened(line.statement) not in known:
            argument.show(line.statement, f"an assertion of {title} follows from the spec's")
    for each in distinct(setting, (c for c in system.conditions if not c.has_variables)):
        says = _need(each, title)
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
    """The same, for the terms with variables."""
    argument = Argument(setting, solution_of(system)[: len(system.variables)], system.variables)
    for each in distinct(setting, (c for c in system.conditions if c.has_variables)):
        argument.show(each.statement, _need(each, title))
    return argument


def _need(condition: Condition, title: str) -> str:
    what = "has a value"
    if condition.of == "whole numbers":
        what = "is not negative" if condition.subject.op == "power" else "is a whole number"
    return f"`{condition.span.text[:60]}` in {title} {what}"
