"""One file that proves a spec one to one with its knapsack row, on Coq's standard library alone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ilpc.proof import terms as tm
from ilpc.proof.argument import Setting
from ilpc.proof.coq.aggregation import Aggregation, Layout, NotLinear, digit_rows
from ilpc.proof.coq.definitions import Definitions, as_written, conjunction_of, wrapped
from ilpc.proof.coq.printing import AND, LIBRARY, Names, comment
from ilpc.proof.coq.stages import Script, bindings, reordered
from ilpc.proof.correspondence import Correspondence, Hints
from ilpc.proof.parameters import asserted, has_values, has_values_in_range, take_lets
from ilpc.proof.proofs import Function, Use, conjunction
from ilpc.proof.reading.system import System
from ilpc.proof.search.instances import names_in
from ilpc.proof.search.laws import library

# For each parameter, its elements by their indices.
Values = Mapping[str, Mapping[tuple[int, ...], int]]

_INTRODUCTION = """\
   Check this file with `coqc`. It needs Coq's standard library and nothing else.

   Part 1 is ilpc's library. Of it, only the definitions of `ite`, `sum`, `product`, `least`,
   `greatest` and `one_to_one` matter for what the theorem says.
   Part 2 states the spec and the printed stages. Compare `spec` and `knapsack` with your own.
   Part 3 has the proofs. Nothing in it needs reading, unless it is marked NOT PROVED.
   Part 4 is the theorem."""


class Stages(NamedTuple):
    spec: System
    linear: System
    equality: System
    knapsack: System
    hints: tuple[Hints, Hints]
    layout: Layout


@dataclass(frozen=True)
class ProofFile:
    """`open` has the name of each hypothesis beyond the assertions, and what it says."""

    text: str
    steps: int
    open: Sequence[tuple[str, str]]


def proof_file(title: str, stages: Stages, example: Values | None) -> ProofFile:
    """With the `example`, the assertions hold."""
    spec, linear, equality, knapsack, hints, layout = stages
    setting = Setting(spec.shared, None, asserted(spec))
    for system in stages[:4]:
        assert isinstance(system, System)
        take_lets(setting, system, kept=[each.name for each in layout[:3] if isinstance(each, tm.Term)])
    definitions = Definitions(spec.shared, Names(), (spec, linear, equality, knapsack))
    script = Script(setting, definitions)
    _premises(script, spec)
    conditions, are_met = _well_formed(script, spec, knapsack)
    digits, partners = digit_rows(equality, knapsack, layout)
    pairs = [
        Correspondence(setting, *each)
        for each in ((spec, linear, hints[0]), (linear, equality, hints[1]), (equality, digits, partners))
    ]
    first = script.one_to_one(pairs[0], "spec", "linear", "linear")
    second = script.one_to_one(pairs[1], "linear", "equality", "equality")
    script.add(definitions.system("digit_rows", digits, with_remarks=False))
    try:
        lemma = Aggregation(setting, digits, knapsack, layout, len(equality.constraints))
        script.on_parameters(lemma.has_room)
        script.aggregation(lemma, digits, knapsack)
    except NotLinear:
        script.suppose("digit_rows'knapsack", "forall this, digit_rows this <-> knapsack this", "no digit carries")
    third = script.one_to_one(pairs[2], "equality", "digit_rows", "knapsack")
    _transitive(script, spec)
    chain = f"in_turn same'chain (in_turn same'chain {first} {second}) {third}"
    shifts = {n: definitions.at().function(*v) if v.indices else definitions.at().show(v.value) for n, v in pairs[1].shifts.items()}
    parts = [
        f"(* The spec {comment(title)[3:-3]} and its knapsack row have the same solutions, for all parameters.\n\n{_INTRODUCTION} *)",
        _heading(1, "The library"),
        *map(library, LIBRARY),
        _heading(2, "The spec and its stages"),
        comment("A point has a value for every variable of every stage. Each system reads only its own."),
        definitions.point(),
        "Section for_all_parameters.",
        "\n".join(definitions.parameters()),
        "\n".join(definitions.lets()),
        conjunction_of("assertions", ((as_written(w), definitions.plain.show(says.nested, AND - 1)) for says, w, _ in spec.assertions)),
        *(
            definitions.system(name, system, with_remarks=name == "spec")
            for name, system in zip(Stages._fields, (spec, linear, equality, knapsack), strict=False)
        ),
        comment("The solution of the spec that a solution of the knapsack row stands for."),
        definitions.changed("decode", shifts),
        comment("Two points are the same solution if they agree on the elements that the system declares."),
        *(definitions.agreement(n, s) for n, s in zip(Stages._fields, (spec, linear, equality, knapsack), strict=False)),
        wrapped(comment("Coq's `/` rounds down, its powers and logarithms are whole, and its functions are total. By these conditions none of that shows in `spec` or `knapsack`.")),
        conditions,
        _heading(3, "The proofs"),
        "Hypothesis assumed : assertions.",
        "\n".join(script.lines),
        _heading(4, "The theorem"),
        "Theorem spec_and_knapsack_row :\n  well_formed /\\ one_to_one spec knapsack same_spec same_knapsack decode.\n"
        f"Proof.\n  exact (conj {are_met}\n    (equivalent ({chain}) digit_rows'knapsack)).\nQed.",
        "End for_all_parameters.",
        *(_example(definitions, spec, example) if example is not None else ()),
        "Check spec_and_knapsack_row.\nPrint Assumptions spec_and_knapsack_row.",
    ]
    return ProofFile("\n\n".join(part.strip("\n") for part in parts if part) + "\n", script.steps, script.open)


def _heading(number: int, words: str) -> str:
    return f"(** * Part {number}. {words} *)"


def _premises(script: Script, spec: System) -> None:
    """Each assertion, and the value of each let that is not put in place, under a name."""
    own = [f"a'{at}" for at in range(len(spec.assertions))]
    pattern = f"({' & '.join(own)})" if len(own) > 1 else "a'0"
    for place, each in enumerate(script.setting.hypotheses):
        proof = "reflexivity"
        if not each.unfolds:
            term = script.lemmas.write(reordered(own[place], *bindings(each.statement)), script.definitions.plain)
            proof = f"pose proof assumed as {pattern}. exact {term}"
        statement = script.definitions.plain.statement(each.statement)
        script.add(f"Lemma {each.name} : {statement}.", f"Proof. {proof}. Qed.")


def _well_formed(script: Script, spec: System, knapsack: System) -> tuple[str, str]:
    """The definition, and its proof."""
    definitions, setting = script.definitions, script.setting
    own = has_values(setting, spec, "the spec")
    script.on_parameters(own)
    printed = has_values(setting, knapsack, "the knapsack row", is_kept=False)
    script.on_parameters(printed)
    steps = (*own.steps, *printed.steps)
    parts = [("", definitions.plain.statement(step.statement, AND - 1)) for step in steps]
    proofs = [Use(step.name) for step in steps]
    for name, system in (("spec", spec), ("knapsack", knapsack)):
        if (argument := has_values_in_range(setting, system, f"the {name}")).steps:
            printer = definitions.at()
            claims = " /\\ ".join(printer.statement(step.statement, AND - 1) for step in argument.steps)
            given = [(printer.statement(each.statement, AND - 1), [each.name]) for each in argument.given]
            script.lemma(f"{name}'formed", given, claims, argument, printer, conjunction([Use(s.name) for s in argument.steps]))
            ranges = " -> ".join(definitions.plain.statement(each.statement, AND - 1) for each in argument.given)
            claims = " /\\ ".join(definitions.plain.statement(step.statement, AND - 1) for step in argument.steps)
            parts.append(("", f"(forall this : point, {ranges} -> {claims})"))
            proofs.append(Use(f"{name}'formed"))
    script.add(f"Definition are'formed := {script.lemmas.write(conjunction(proofs), definitions.plain)}.")
    return conjunction_of("well_formed", parts), "are'formed"


def _transitive(script: Script, spec: System) -> None:
    each = [bindings(family.elements)[0] for family in spec.variables.values()]
    first, second = ([f"{side}'{at}" for at in range(len(each))] for side in ("first", "second"))
    proofs = [
        Function(tuple(own), Use("eq_trans", (Use(a, tuple(own)), Use(b, tuple(own)))))
        for own, a, b in zip(each, first, second, strict=True)
    ]
    patterns = (f"({' & '.join(names)})" if len(names) > 1 else names[0] for names in (first, second))
    script.add(
        "Lemma same'chain : forall u' v' w', same_spec u' v' -> same_spec v' w' -> same_spec u' w'.",
        f"Proof. intros u' v' w' {' '.join(patterns)}. exact {script.lemmas.write(conjunction(proofs), script.definitions.plain)}. Qed.",
    )


def _example(definitions: Definitions, spec: System, example: Values) -> Iterator[str]:
    shared, printer = spec.shared, definitions.plain
    read = {name for line in spec.assertions for name in names_in(line.statement.nested)}
    for name, value in reversed(shared.lets.items()):
        read |= names_in(value.value) if name in read else set()
    used = [name for name in shared.parameters if name in read]
    spelt = " ".join(map(definitions.names.of, used))
    steps = []
    for name in used:
        indices = shared.parameters[name].elements.indices
        entries = [
            f"ite {printer.show(tm.joined('and', [tm.relate(tm.index(i), '=', k) for i, k in zip(indices, key, strict=True)]), 0)} {printer.show(tm.as_a_term(value), 0)} ("
            for key, value in example[name].items()
        ]
        table = f"(fun {printer.indices(indices)} : Z => {''.join(entries)}0{')' * len(entries)})"
        steps.append(f"exists {table if indices else printer.show(tm.as_a_term(example[name][()]), 0)}.")
    yield comment("The theorem is not empty.")
    yield "\n".join([
        f"Theorem assertions_can_be_met : {f'exists {spelt}, ' * bool(used)}assertions {spelt}.",
        "Proof.",
        *(wrapped(step, "  ") for step in steps),
        "  unfold assertions. work_out.",
        "Qed.",
        "Print Assumptions assertions_can_be_met.",
    ])  # fmt: skip
