"""Proves that the printed linear and equality systems are one to one with the spec."""

from functools import partial

from ilpc.check.for_all.printed import Printed
from ilpc.check.for_all.small_values import SmallValues, Trial
from ilpc.check.for_all.verdicts import Verdicts, by_family
from ilpc.check.report import Finding
from ilpc.check.symbolic.guard import aggregation_fault
from ilpc.check.symbolic.read_back import SMALL, SampledStage
from ilpc.check.symbolic.same_solutions import difference
from ilpc.compiler.symbolic.sections import Section
from ilpc.dsl.base.errors import IlpcError, LimitError
from ilpc.dsl.base.meter import share_of_time
from ilpc.engine.evaluation import Ground
from ilpc.proof.argument import Argument, Setting, suspects
from ilpc.proof.correspondence import Correspondence
from ilpc.proof.parameters import has_values
from ilpc.proof.reading.scope import Unsupported
from ilpc.proof.reading.system import LogicalSpec


def check_stages(
    verdicts: Verdicts, printed: Printed, source: LogicalSpec | Unsupported, setting: Setting | None
) -> None:
    """Add the verdicts on spec <-> linear and on linear <-> equality, one for each family.

    `source` is the spec as logic, or the reason why it could not be translated.
    """
    earlier, before, so_far = source, "spec", list[Finding]()
    for section in printed.appendix.sections[:2]:
        title, arguments = f"{before} <-> {section.stage}", []
        try:
            if isinstance(earlier, Unsupported):
                raise earlier
            assert setting
            system = printed.system(section, setting.shared)
            # Time is kept for the numbers, and for what comes later.
            with share_of_time(2):
                arguments = _arguments(setting, printed, earlier, system, section.stage)
            findings, earlier = by_family(title, arguments), system
        except Unsupported as reason:
            findings, earlier = [Finding(title, "undecided", str(reason))], reason
        search = SmallValues(verdicts.spec, suspects(arguments))
        # On numbers a stage is compared with the spec, and not with the stage before it.
        verdicts.add(findings, title, partial(on_numbers, printed, section), search, so_far)
        before, so_far = section.stage, findings


def _arguments(
    setting: Setting, printed: Printed, earlier: LogicalSpec, system: LogicalSpec, stage: str
) -> list[Argument]:
    """Try to prove that the printed stage `system` compiles, and is one to one with `earlier`.

    `earlier` is the spec or the stage before. Each `Argument` returned holds the steps of one part
    of the proof.
    """
    setting.given_up.clear()
    compiles = has_values(setting, system, f"the {stage} stage")
    pair = Correspondence(setting, earlier, system, printed.hints(system, earlier))
    there = pair.forward()
    back, _ = pair.backward()
    pair.same_objective(back)
    return [compiles, pair.same_elements(), there, back]


def on_numbers(printed: Printed, section: Section, trial: Trial) -> Finding | None:
    """A refutation if the printed stage differs from the spec at the trial's values, else None.

    The knapsack row is compared with the equations, once those agree with the spec.
    """
    rows = printed.equations if section.lets else section
    last, output = printed.output(section), printed.output(rows)
    source, stage = Ground(trial.pipeline.spec, SMALL).problem(), rows.stage
    try:
        system = SampledStage(output, trial.sample)
        fault = difference(source, system.problem, list(map(output.name_of, source.names)))
        if section.lets and not fault:
            stage = section.stage
            fault = aggregation_fault(system, SampledStage(last, trial.sample))
    except LimitError:
        raise
    except IlpcError as failure:
        fault = f"it does not compile: {failure.diagnostics[0].message}"
    return Finding("", "refuted", f"the {stage} stage is wrong: {fault}") if fault else None
