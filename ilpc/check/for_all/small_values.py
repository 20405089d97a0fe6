"""Small values for the parameters, at which a failure may show on numbers."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, cycle, islice, takewhile
from typing import NamedTuple, TypeVar

from ilpc.check.symbolic.read_back import SMALL
from ilpc.check.symbolic.samples import (
    Everywhere,
    Sample,
    defaults,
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
from ilpc.solve.coverage import in_short, parameter_values

T = TypeVar("T")
_SECONDS, _SECONDS_A_TRY = 8, 2
_SCANNED = (*range(13), 16, -1, -2, 32, 100, 1_000, 10**6)
_MOST_CONSTANTS = 12
_PLAIN_TABLES = Everywhere(1), 0, Everywhere(0), Everywhere(2)
_FEW, _SECONDS_FOR_A_FEW = 8, 3
# Equal values would hide two parameters that are confused. The scalars take these in turn.
_UNLIKE = (3, 2, 4), (2, 3, 1), (0,)


class Trial(NamedTuple):
    """One choice of parameter values, with the pipeline of the spec at those values."""

    sample: Sample
    pipeline: Pipeline

    @property
    def values(self) -> dict[str, str]:
        """The values of the parameters that were left open, as `-D` takes them."""
        every = parameter_values(self.pipeline)
        return {each.name: every[each.name] for each in open_parameters(self.pipeline.spec)}

    @property
    def in_words(self) -> str:
        """The values as " for n = 3", to continue a sentence, or "" if there are none."""
        return f" for {in_short(self.values)}" if self.values else ""


@dataclass
class SmallValues:
    """A search through small parameter values, for the first at which some test finds something.

    `suspects` are values of single parameters that z3 could not rule out. With `keeps_formulas`, a
    parameter whose default is a formula of the others keeps it.
    """

    spec: st.Spec
    suspects: Iterable[Mapping[str, int]] = ()
    keeps_formulas: bool = False
    tried: list[dict[str, str]] = field(default_factory=list)
    # Why the defaults could not be judged.
    failure: IlpcError | None = None

    def first(self, judge: Callable[[Trial], T | None]) -> tuple[T, Trial] | None:
        """Run `judge` on the spec at small parameter values, until it returns other than None.

        Returns that result with the values' trial, or None if there is none in time. Values with
        which the spec does not compile are skipped.
        """
        return self._first(judge, self._samples(), _SECONDS)

    def first_of_a_few(self, judge: Callable[[Trial], T | None]) -> tuple[T, Trial] | None:
        """Run `judge` on the spec at its defaults and at a few small parameter values.

        Returns the first result that is not None, with its trial. None if there is none in time.
        """
        unlike = (self._with_scalars(values) for values in _UNLIKE)
        every = chain([defaults(self.spec)], chain.from_iterable(unlike), self._samples())
        few = takewhile(lambda _: len(self.tried) < _FEW, every)
        return self._first(judge, few, _SECONDS_FOR_A_FEW)

    def _first(
        self, judge: Callable[[Trial], T | None], choices: Iterable[Sample], seconds: float
    ) -> tuple[T, Trial] | None:
        """Run `judge` on each distinct sample until it gives a result, for up to `seconds`."""
        seen = set()
        with suppress(OutOfTime), time_limit(remaining(seconds)):
            for sample in map(self._with_its_formulas, choices):
                tick("trying small values")
                if sample not in seen and (found := self._judged(sample, judge)):
                    return found
                seen.add(sample)
        return None

    def _judged(self, sample: Sample, judge: Callable[[Trial], T | None]) -> tuple[T, Trial] | None:
        """Run `judge` on the spec at one sample, and give its result with the trial, if it has one.

        A sample that passes is noted in `tried`, and an error at the defaults in `failure`. One
        that is too slow or too large is skipped.
        """
        try:
            with suppress(OutOfTime, Unknown, LimitError), time_limit(_SECONDS_A_TRY):
                trial = Trial(sample, Pipeline(with_sample(self.spec, sample), limits=SMALL))
                if trial.values not in self.tried:
                    if (found := judge(trial)) is not None:
                        return found, trial
                    self.tried.append(trial.values)
        except IlpcError as failure:
            self.failure = failure if set(sample) <= {None} else self.failure
        return None

    def _with_its_formulas(self, sample: Sample) -> Sample:
        """Reset to its default each parameter of `sample` whose default is a formula of others.

        Unless `keeps_formulas` is set, the sample is returned as it is.
        """
        if not self.keeps_formulas:
            return sample
        pairs = zip(open_parameters(self.spec), sample, strict=True)
        return tuple(None if follows_the_others(each) else own for each, own in pairs)

    def _scalars(self) -> list[str]:
        """The names of the open parameters with no indices and no default computed from others."""
        return [
            each.name
            for each in open_parameters(self.spec)
            if isinstance(each, st.Parameter) and not each.loop and not follows_the_others(each)
        ]

    def _changed(
        self, by: Mapping[str, int], tables: Iterable[int | Everywhere | None] = (None, 1)
    ) -> Iterator[Sample]:
        """Yield samples of parameter values: the defaults, but for the values named in `by`.

        There is one for each item of `tables`, which sets the entries of the table parameters, or
        keeps their defaults if None. A list has its default only at one length, so the default
        alone would not do.
        """
        pairs = list(zip(open_parameters(self.spec), defaults(self.spec), strict=True))
        for entries in tables:
            own = {p.name: entries for p, _ in pairs if p.loop and not follows_the_others(p)}
            changes = {**(own if entries is not None else {}), **by}
            yield tuple(changes.get(each.name, default) for each, default in pairs)

    def _with_scalars(self, values: Iterable[int]) -> Iterator[Sample]:
        """Yield one sample of parameter values, which gives the scalar parameters `values` in turn.

        The values are repeated as needed: (3, 2) gives three parameters 3, 2 and 3.
        """
        return self._changed(dict(zip(self._scalars(), cycle(values))), tables=[-1])

    def _samples(self) -> Iterator[Sample]:
        """Yield all samples to try, the least first, which make the plainest counterexample."""
        parameters, usual, names = open_parameters(self.spec), samples(self.spec), self._scalars()
        for least in (1, 2):
            yield tuple(None if follows_the_others(each) else least for each in parameters)
        yield from islice(usual, 4)
        for each in self.suspects:
            yield from self._changed(each)
        changes = [
            by
            for value in (*_SCANNED[:5], *self._constants(), *_SCANNED[5:])
            for by in (*({name: value} for name in names), dict.fromkeys(names, value))
        ]
        for by in changes:
            yield from self._changed(by)
        yield from usual
        # An assertion on a table, or the other spec's range for it, may have ruled out all those.
        for by in changes:
            yield from self._changed(by, _PLAIN_TABLES)

    def _constants(self) -> list[int]:
        """Parameter values worth trying: c + 1, c and c + 2, for the first few c > 3 in the spec.

        A statement often turns from true to false near a number that is written in the spec.
        """
        spec = self.spec
        nodes = st.nodes_in((*spec.claims, *spec.constraints, *spec.declarations))
        written = dict.fromkeys(int(each.value) for each in nodes if type(each) is sx.Number)
        large = [each for each in written if each > 3][:_MOST_CONSTANTS]
        return [each + step for each in large for step in (1, 0, 2)]

    def how_far(self) -> str:
        """Say in words how many values were tried without a counterexample, and their ranges."""
        if not self.tried:
            return "no small values could be tried"
        spans = []
        for name in self.tried[0]:
            if all(re.fullmatch(r"-?\d{1,12}", each[name]) for each in self.tried):
                own = sorted({int(each[name]) for each in self.tried})
                if len(own) > 1:
                    spans.append(f"{name} from {own[0]} to {own[-1]}")
        text = f"no counterexample at {counted(len(self.tried), 'choice')} of the parameters"
        return f"{text}, with {', '.join(spans[:4])}" if spans else text
