"""Small values for the parameters, at which a failure may show on numbers."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ilpc.check.symbolic.read_back import SMALL
from ilpc.check.symbolic.samples import (
    Sample,
    follows_the_others,
    open_parameters,
    samples,
    with_sample,
)
from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.errors import IlpcError, LimitError, counted
from ilpc.dsl.base.meter import OutOfTime, remaining, tick, time_limit
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.smt import Unknown
from ilpc.solve.coverage import parameter_values

T = TypeVar("T")
_SECONDS, _SECONDS_A_TRY = 8, 2
_SCANNED = (*range(13), 16, -1, -2, 32, 100, 1_000, 10**6)
_MOST_CONSTANTS = 12


class Trial(NamedTuple):
    sample: Sample
    pipeline: Pipeline

    @property
    def values(self) -> dict[str, str]:
        """Of the parameters that were left open, as `-D` takes them."""
        every = parameter_values(self.pipeline)
        return {each.name: every[each.name] for each in open_parameters(self.pipeline.spec)}


@dataclass
class SmallValues:
    """`suspects` are values of single parameters that z3 could not rule out.

    With `keeps_formulas`, a parameter whose default is a formula of the others keeps it.
    """

    spec: st.Spec
    suspects: Iterable[Mapping[str, int]] = ()
    keeps_formulas: bool = False
    tried: list[dict[str, str]] = field(default_factory=list)
    # Why the defaults could not be judged.
    failure: IlpcError | None = None

    def first(self, judge: Callable[[Trial], T | None]) -> tuple[T, Trial] | None:
        """The first thing that `judge` finds, at values with which the spec compiles."""
        with suppress(OutOfTime), time_limit(remaining(_SECONDS)):
            for sample in dict.fromkeys(self._samples()):
                tick("trying small values")
                with suppress(OutOfTime, Unknown, LimitError), time_limit(_SECONDS_A_TRY):
                    if found := self._judged(sample, judge):
                        return found
        return None

    def _judged(self, sample: Sample, judge: Callable[[Trial], T | None]) -> tuple[T, Trial] | None:
        try:
            spec = with_sample(self.spec, sample, bool(self.spec.texts))
            trial = Trial(sample, Pipeline(spec, limits=SMALL))
            if trial.values not in self.tried:
                if (found := judge(trial)) is not None:
                    return found, trial
                self.tried.append(trial.values)
        except LimitError:
            raise
        except IlpcError as failure:
            self.failure = failure if set(sample) <= {None} else self.failure
        return None

    def _samples(self) -> Iterator[Sample]:
        parameters = open_parameters(self.spec)
        usual = list(samples(self.spec))
        free = [not follows_the_others(each) for each in parameters]
        scalars = [
            isinstance(p, st.Parameter) and not p.loop and f
            for p, f in zip(parameters, free, strict=True)
        ]

        def changed(base: Sample, by: Mapping[str, int]) -> Sample:
            return tuple(by.get(each.name, own) for each, own in zip(parameters, base, strict=True))

        # A list has its default only at one length.
        tables = tuple(
            1 if each.loop and is_free else own
            for each, own, is_free in zip(parameters, usual[0], free, strict=True)
        )
        bases = dict.fromkeys((usual[0], tables))
        found = [tuple(least if is_free else None for is_free in free) for least in (1, 2)]
        found += (changed(base, each) for each in self.suspects for base in bases)
        found += usual[:4]
        names = [each.name for each, is_one in zip(parameters, scalars, strict=True) if is_one]
        for value in (*_SCANNED[:5], *self._constants(), *_SCANNED[5:]):
            changes = ({name: value} for name in names)
            found += (
                changed(base, by)
                for by in (*changes, dict.fromkeys(names, value))
                for base in bases
            )
        for sample in (*found, *usual[4:]):
            pairs = zip(sample, free, strict=True)
            yield tuple(
                own if is_free or not self.keeps_formulas else None for own, is_free in pairs
            )

    def _constants(self) -> list[int]:
        """Around the numbers that the spec has, since a statement often turns there."""
        spec = self.spec
        nodes = st.nodes_in((*spec.claims, *spec.constraints, *spec.declarations))
        written = dict.fromkeys(int(each.value) for each in nodes if type(each) is sx.Number)
        large = [each for each in written if each > 3][:_MOST_CONSTANTS]
        return [each + step for each in large for step in (1, 0, 2)]

    def how_far(self) -> str:
        if not self.tried:
            return "no small values could be tried"
        spans = []
        for name in self.tried[0]:
            if all(re.fullmatch(r"-?\d{1,12}", each[name]) for each in self.tried):
                own = sorted({int(each[name]) for each in self.tried})
                spans += [f"{name} from {own[0]} to {own[-1]}"] * (len(own) > 1)
        choices = counted(len(self.tried), "choice")
        return (
            f"no counterexample at {choices} of the parameters"
            + f", with {', '.join(spans[:4])}" * bool(spans)
        )
