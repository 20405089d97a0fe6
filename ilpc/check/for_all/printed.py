"""What `compile --symbolic` prints, read again from its text, with the compiler's hints.

Nothing here is trusted: a wrong hint or label can only leave a step unproved.
"""

from contextlib import suppress
from dataclasses import replace

from ilpc.check.symbolic.read_back import Output, read_again
from ilpc.compiler.model.system import Stage
from ilpc.compiler.symbolic.appendix import Appendix
from ilpc.compiler.symbolic.sections import Section
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.source import Source
from ilpc.dsl.tree import statements as st
from ilpc.formats.common.appendix_text import as_a_spec
from ilpc.proof import terms as tm
from ilpc.proof.coq.digit_rows import DigitLayout, LemmaNumbers
from ilpc.proof.coq.document import Stages
from ilpc.proof.correspondence import Hints
from ilpc.proof.reading.scope import Unsupported
from ilpc.proof.reading.system import LogicalSpec, Vocabulary
from ilpc.proof.terms import IndexedValue


class Printed:
    """A spec's symbolic output up to `stage`, with ways to read each section back as logic."""

    def __init__(self, spec: st.Spec, stage: Stage, limits: Limits) -> None:
        """Compile `spec` up to `stage` with its parameters left as symbols."""
        self.appendix, self.limits = Appendix(spec, stage, limits), limits
        declared = (item.name for item in spec.declarations if isinstance(item, st.Declaration))
        self._in_the_spec = {self.appendix.names.spelt[name]: name for name in declared}
        self._outputs: dict[Stage, Output] = {}

    @property
    def equations(self) -> Section:
        """The part of the symbolic output that holds the equality stage."""
        return self.appendix.sections[1]

    def rename(self, name: str) -> str:
        """The spec's own name for a name in the printed text. An added name stays as it is."""
        return self._in_the_spec.get(name, name)

    def output(self, section: Section) -> Output:
        """One stage of the symbolic output, printed and parsed again so that numbers can be put in.

        The result is cached.
        """
        if section.stage not in self._outputs:
            self._outputs[section.stage] = Output(self.appendix, section, self.limits)
        return self._outputs[section.stage]

    def system(self, section: Section, shared: Vocabulary, has_a_goal: bool = True) -> LogicalSpec:
        """Print one stage of the symbolic output, parse the text again, and translate it to logic.

        Each row gets the label of the statement that it comes from. The objective is dropped unless
        `has_a_goal`.
        """
        text = "".join(as_a_spec(self.appendix, section))
        spec = read_again(Source.from_text(text, f"<{section.stage}>"), section, self.limits)
        spec = spec if has_a_goal else replace(spec, objective=None)
        system = LogicalSpec(_without_idle_lets(spec), shared, self.rename)
        if len(section.rows) == len(system.constraints):
            labels = (getattr(source, "label", "objective") for source, _ in section.rows)
            lines = zip(system.constraints, labels, strict=True)
            system.constraints = [line._replace(label=label) for line, label in lines]
        return system

    def stages(self, spec: LogicalSpec) -> Stages:
        """The spec and its three printed stages as logic, as the input of the proof for Coq.

        With them come the compiler's formulas for the added variables, and the layout of the
        knapsack row's digits.
        """
        sections = self.appendix.sections
        linear, equality, knapsack = (self.system(each, spec.shared, False) for each in sections)
        _take_signs_as_ranges(knapsack)
        hints = self.hints(linear, spec), self.hints(equality, linear)
        last = sections[-1]
        numbers = LemmaNumbers(*(tm.call(knapsack.names[let.name]) for let in last.lets))
        places = (st.Let(each.span, "", each.loop, each.place) for each in last.digits)
        layout = DigitLayout(numbers, [_definition(knapsack, each) for each in places])
        return Stages((spec, linear, equality, knapsack), hints, layout)

    def hints(self, system: LogicalSpec, earlier: LogicalSpec) -> Hints:
        """The compiler's formulas for the values of the variables that the stage `system` adds.

        A variable that is one of the stage `earlier`, shifted, also gets the formula that shifts it
        back. The prover takes all these as hints only. The names of `earlier` are added to
        `system`.
        """
        values, shifts = {}, {}
        system.names = earlier.names | system.names
        for each in self.appendix.helper_values():
            with suppress(Unsupported, KeyError):
                values[self.rename(each.name)] = _definition(system, each)
        for column in (c for section in self.appendix.sections[:2] for c in section.columns):
            if (shift := column.shifted) and (name := column.declaration.name) in system.variables:
                original, written = shift.formula.children()
                back = _definition(system, st.Let(shift.span, name, shift.loop, written))
                former = self.rename(getattr(original, "name", ""))
                own = list(map(tm.index, back.indices))
                offset = tm.with_calls(back.value, {name: IndexedValue(back.indices, tm.ZERO)})
                if former in earlier.variables:
                    shifts[former] = name, back
                    values[name] = IndexedValue(back.indices, tm.call(former, *own) - offset)
                elif former in values:
                    values[name] = IndexedValue(back.indices, values.pop(former).at(*own) - offset)
                    for helper, (indices, value) in values.items():
                        values[helper] = IndexedValue(indices, tm.with_calls(value, {former: back}))
        return Hints(values, shifts)


def _definition(system: LogicalSpec, hint: st.Let) -> IndexedValue:
    """Translate the `let` statement `hint` to its indices and its value as a term of the logic.

    Its names are looked up in `system`.
    """
    indices, _, value = system.aside(hint)
    return IndexedValue(indices, value)


def _take_signs_as_ranges(knapsack: LogicalSpec) -> None:
    """Turn the rows `x >= 0`, as which the knapsack columns' signs are printed, into bounds."""
    for name, family in knapsack.variables.items():
        sign = family.elements.saying(tm.relate(family.elements.body, ">=", 0))
        if knapsack.constraints[0].statement == sign and not family.low:
            knapsack.variables[name] = family._replace(low=tm.ZERO)
            del knapsack.constraints[0]


def _without_idle_lets(spec: st.Spec) -> st.Spec:
    """The spec without the lets that nothing reads, which serve only the sizes in comments."""
    read = st.names_read([*spec.constraints, *filter(None, [spec.objective])])
    kept: list[st.Declaration | st.Assertion] = []
    for item in reversed(spec.declarations):
        if not isinstance(item, st.Let) or item.name in read:
            kept.insert(0, item)
            read |= st.names_read([item])
    return replace(spec, declarations=tuple(kept))
