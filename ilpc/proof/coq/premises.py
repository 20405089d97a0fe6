"""Writes a Coq file's `assertions`, an example that meets them, and its `well_formed`."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument
from ilpc.proof.coq.definitions import Definitions, as_written, conjunction_of
from ilpc.proof.coq.on_numbers import Values, holds_at
from ilpc.proof.coq.printing import AND
from ilpc.proof.coq.script import Premise, Script, from_nested, numbered, pattern
from ilpc.proof.parameters import asserted, has_values, has_values_in_range
from ilpc.proof.proofs import Proof, conjunction, use
from ilpc.proof.reading.system import LogicalSpec
from ilpc.proof.search.instances import names_in
from ilpc.proof.terms import Proposition, TooLarge


class TheoremPremise(NamedTuple):
    """A part of the theorem's premise. Proofs know it by `name`, and a reader by `remark`."""

    name: str
    remark: str
    statement: Proposition


def assumptions(spec: LogicalSpec, has_a_value: Argument) -> list[TheoremPremise]:
    """The spec's assertions, and what else compiling it requires of the parameters."""
    lines = zip(asserted(spec), spec.assertions, strict=True)
    found = [TheoremPremise(h.name, as_written(line.written), h.statement) for h, line in lines]
    return found + [
        TheoremPremise(step.name, f"The spec compiles only if {step.says}.", step.statement)
        for step in has_a_value.given_steps
    ]


def name_the_premises(script: Script, assumed: Sequence[TheoremPremise]) -> str:
    """Return the Coq definition `assertions`, the conjunction of the theorem's premises `assumed`.

    Also write into `script` a lemma for each premise, and one for the value of each let that is not
    inlined, so that proofs can cite them by name.
    """
    parts, plain = numbered("part", assumed), script.definitions.plain
    for part, (name, _, statement) in zip(parts, assumed, strict=True):
        opened = f"pose proof assumed as {pattern(parts)}. "
        script.prove(name, plain.statement(statement), from_nested(part, statement), opened)
    for each in script.setting.hypotheses:
        if each.unfolds:
            script.prove(each.name, plain.statement(each.statement), use("eq_refl"), "intros. ")
    stated = ((each.remark, plain.show(each.statement.nested, AND - 1)) for each in assumed)
    return conjunction_of("assertions", stated)


def well_formed(
    script: Script, spec: LogicalSpec, of_the_spec: Argument, knapsack: LogicalSpec
) -> str:
    """Return the Coq definition that all terms of the spec and the knapsack row are defined.

    So no divisor is 0, for example. Its proof is written into `script` as the lemma `are'formed`.
    `of_the_spec` has the proof steps for the spec's constant terms.
    """
    setting, stated = script.setting, partial(script.definitions.plain.statement, level=AND - 1)
    parts: list[tuple[str, str, Proof]] = []
    for title, system in (("the spec", spec), ("the knapsack row", knapsack)):
        argument = of_the_spec if system is spec else has_values(setting, system, title, False)
        script.on_parameters(argument)
        parts += ((s.says, stated(s.statement), use(s.name)) for s in argument.steps)
        if (argument := has_values_in_range(setting, system, title)).steps:
            ranges = [Premise(stated(h.statement), [h.name]) for h in argument.given]
            claims = " /\\ ".join(stated(s.statement) for s in argument.steps)
            name, proof = f"formed'{len(parts)}", conjunction([use(s.name) for s in argument.steps])
            script.on_points(name, ranges, claims, argument, proof)
            given = "".join(f"{each.text} -> " for each in ranges)
            says = f"so do the terms with variables in {title}"
            parts.append((says, f"(forall this : point, {given}{claims})", use(name)))
    script.prove("are'formed", "well_formed", conjunction([proof for *_, proof in parts]))
    return conjunction_of("well_formed", ((says, text) for says, text, _ in parts))


def can_be_met(
    definitions: Definitions, assumed: Sequence[TheoremPremise], example: Values
) -> str | None:
    """The Coq theorem that `example` meets the premises, or None if in Coq it does not."""
    shared, printer = definitions.shared, definitions.plain
    try:
        if not all(holds_at(each.statement, example, shared.lets) for each in assumed):
            return None
    except TooLarge:
        return None
    read = {name for each in assumed for name in names_in(each.statement.nested)}
    for name, value in reversed(shared.lets.items()):
        if name in read:
            read |= names_in(value.value)
    used = {name: own.elements.indices for name, own in shared.parameters.items() if name in read}
    spelt = " ".join(map(printer.names.of, used))
    values = {f"{printer.names.of(n)}'example": _table(own, example[n]) for n, own in used.items()}
    exists = f"exists {spelt}, " if used else ""
    lines = [
        "(* The theorem is not empty. *)",
        *(definitions.function(name, value, printer) for name, value in values.items()),
        f"Theorem assertions_can_be_met : {exists}assertions {spelt}.",
        "Proof.",
        *(f"  exists {name}." for name in values),
        "  unfold assertions. work_out.",
        "Qed.",
        "Print Assumptions assertions_can_be_met.",
    ]
    return "\n".join(lines)


def _table(indices: tuple[str, ...], entries: Mapping[tuple[int, ...], int]) -> tm.IndexedValue:
    """A parameter's example values as a function of its indices, which is 0 elsewhere."""
    terms = []
    for key, value in entries.items():
        tests = [tm.relate(tm.index(name), "=", at) for name, at in zip(indices, key, strict=True)]
        entry = tm.as_a_term(value)
        terms.append(tm.make("if", tm.joined("and", tests), entry, tm.ZERO) if tests else entry)
    return tm.IndexedValue(indices, tm.joined("add", terms))
