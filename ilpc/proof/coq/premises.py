"""The assertions: their use, an example that meets them, and that Coq's numbers are the spec's."""

from collections.abc import Mapping

from ilpc.proof import terms as tm
from ilpc.proof.coq.definitions import Definitions, conjunction_of
from ilpc.proof.coq.on_numbers import Values
from ilpc.proof.coq.printing import AND
from ilpc.proof.coq.script import Premise, Script, from_nested, numbered, pattern
from ilpc.proof.parameters import has_values, has_values_in_range
from ilpc.proof.proofs import Proof, conjunction, use
from ilpc.proof.reading.system import System
from ilpc.proof.search.instances import names_in


def name_the_premises(script: Script, spec: System) -> None:
    """Each assertion, and the value of each let that is not put in place."""
    parts = numbered("part", spec.assertions)
    for place, each in enumerate(script.setting.hypotheses):
        statement = script.definitions.plain.statement(each.statement)
        if each.unfolds:
            script.prove(each.name, statement, use("eq_refl"), "intros. ")
        else:
            opened = f"pose proof assumed as {pattern(parts)}. "
            script.prove(each.name, statement, from_nested(parts[place], each.statement), opened)


def well_formed(script: Script, spec: System, knapsack: System) -> str:
    """Gives the definition, and proves it as `are'formed`."""
    setting, plain = script.setting, script.definitions.plain
    parts: list[tuple[str, str, Proof]] = []
    for title, system in (("the spec", spec), ("the knapsack row", knapsack)):
        argument = has_values(setting, system, title, is_kept=system is spec)
        script.on_parameters(argument)
        parts += (
            (s.says, plain.statement(s.statement, AND - 1), use(s.name)) for s in argument.steps
        )
        if (argument := has_values_in_range(setting, system, title)).steps:
            ranges = [
                Premise(plain.statement(h.statement, AND - 1), [h.name]) for h in argument.given
            ]
            claims = " /\\ ".join(plain.statement(s.statement, AND - 1) for s in argument.steps)
            name, proof = f"formed'{len(parts)}", conjunction([use(s.name) for s in argument.steps])
            script.on_points(name, ranges, claims, argument, proof)
            given = "".join(f"{each.text} -> " for each in ranges)
            says = f"so do the terms with variables in {title}"
            parts.append((says, f"(forall this : point, {given}{claims})", use(name)))
    script.prove("are'formed", "well_formed", conjunction([proof for *_, proof in parts]))
    return conjunction_of("well_formed", ((says, text) for says, text, _ in parts))


def can_be_met(definitions: Definitions, spec: System, example: Values) -> str:
    shared, printer = spec.shared, definitions.plain
    read = {name for line in spec.assertions for name in names_in(line.statement.nested)}
    for name, value in reversed(shared.lets.items()):
        read |= names_in(value.value) if name in read else set()
    used = {name: own.elements.indices for name, own in shared.parameters.items() if name in read}
    spelt = " ".join(map(printer.names.of, used))
    values = {f"{printer.names.of(n)}'example": _table(own, example[n]) for n, own in used.items()}
    lines = [
        "(* The theorem is not empty. *)",
        *(definitions.function(name, value, printer) for name, value in values.items()),
        f"Theorem assertions_can_be_met : {f'exists {spelt}, ' * bool(used)}assertions {spelt}.",
        "Proof.",
        *(f"  exists {name}." for name in values),
        "  unfold assertions. work_out.",
        "Qed.",
        "Print Assumptions assertions_can_be_met.",
    ]
    return "\n".join(lines)


def _table(indices: tuple[str, ...], entries: Mapping[tuple[int, ...], int]) -> tm.Definition:
    terms = []
    for key, value in entries.items():
        tests = [tm.relate(tm.index(name), "=", at) for name, at in zip(indices, key, strict=True)]
        entry = tm.as_a_term(value)
        terms.append(tm.make("if", tm.joined("and", tests), entry, tm.ZERO) if tests else entry)
    return tm.Definition(indices, tm.joined("add", terms))
