"""One file that proves a spec one to one with its knapsack row, on Coq's standard library alone."""

from collections.abc import Sequence
from importlib import resources
from string import Template
from typing import NamedTuple

from ilpc.proof.argument import Setting
from ilpc.proof.coq.aggregation import prove_aggregation
from ilpc.proof.coq.definitions import Definitions
from ilpc.proof.coq.digit_rows import DigitLayout, digit_rows
from ilpc.proof.coq.on_numbers import Values
from ilpc.proof.coq.one_to_one import OneToOne, agreement_is_transitive
from ilpc.proof.coq.premises import assumptions, can_be_met, name_the_premises, well_formed
from ilpc.proof.coq.printing import LIBRARY, CoqNames, as_plain_text
from ilpc.proof.coq.script import OpenStep, Script
from ilpc.proof.correspondence import Correspondence, Hints
from ilpc.proof.parameters import asserted, has_values, take_lets
from ilpc.proof.reading.system import LogicalSpec
from ilpc.proof.search.laws import library


class Stages(NamedTuple):
    """What a Coq file is about: the `systems` spec, linear, equality and knapsack, with hints."""

    systems: Sequence[LogicalSpec]
    hints: tuple[Hints, Hints]
    layout: DigitLayout


class ProofFile(NamedTuple):
    """The text of a Coq file, with the number of its steps and those that are open.

    `needs` says what the theorem assumes, beyond the assertions, because compiling does.
    """

    text: str
    steps: int
    open: Sequence[OpenStep]
    needs: Sequence[str]
    has_an_example: bool
    most_bits: int


def proof_file(title: str, stages: Stages, example: Values | None) -> ProofFile:
    """Write the Coq file that proves a spec one to one with its knapsack row.

    `example` has parameter values that meet the assertions. Raises `Unsupported` for what Coq
    cannot state.
    """
    systems, hints, layout = stages
    spec, linear, equality, knapsack = systems
    setting = Setting(spec.shared, None, asserted(spec))
    for system in systems:
        if system.beyond_coq:
            raise system.beyond_coq
        take_lets(setting, system, kept=[each.name for each in layout.numbers])
    definitions = Definitions(spec.shared, CoqNames(), systems)
    script = Script(setting, definitions)
    has_a_value = has_values(setting, spec, "the spec", compiles=True)
    assumed = assumptions(spec, has_a_value)
    assertions = name_the_premises(script, assumed)
    conditions = well_formed(script, spec, has_a_value, knapsack)
    OneToOne(script, Correspondence(setting, spec, linear, hints[0]), "spec", "linear", "linear")
    shifted = Correspondence(setting, linear, equality, hints[1])
    OneToOne(script, shifted, "linear", "equality", "equality")
    digits, partners = digit_rows(equality, knapsack, layout)
    script.add(definitions.system("digit_rows", digits))
    prove_aggregation(script, digits, knapsack, layout, len(equality.constraints))
    paired = Correspondence(setting, equality, digits, partners)
    OneToOne(script, paired, "equality", "digit_rows", "knapsack")
    agreement_is_transitive(script, spec)
    named = list(zip(("spec", "linear", "equality", "knapsack"), systems, strict=True))
    is_met = None if example is None else can_be_met(definitions, assumed, example)
    frame = (resources.files(__package__) / "library" / "frame.txt").read_text("utf-8")
    text = Template(frame).substitute(
        title=as_plain_text(title),
        library="\n".join(map(library, LIBRARY)),
        point=definitions.point(),
        constants="\n".join(definitions.constants()),
        assertions=assertions,
        systems="\n\n".join(definitions.system(name, own, own is spec) for name, own in named),
        decode=definitions.decode(shifted.shifts),
        agreements="\n\n".join(definitions.agreement(*each) for each in named),
        well_formed=conditions,
        proofs="\n".join(script.lines),
        example=is_met or "",
    )
    needs = [step.says for step in has_a_value.given_steps]
    return ProofFile(text, script.steps, script.open, needs, bool(is_met), script.lemmas.most_bits)
