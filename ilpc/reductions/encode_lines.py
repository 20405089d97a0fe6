"""Reads the `encode` lines of a `pack` block, bin by bin."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ilpc.compiler.pipeline import Pipeline
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.members import in_a_message
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.engine.evaluation import Ground
from ilpc.engine.loops import Indices
from ilpc.engine.propagation import simplified
from ilpc.engine.terms import Problem
from ilpc.solve.problems import within_inferred_bounds


class EncodeStep(NamedTuple):
    """One step of an `encode` line: it gives `column` its value, with the loop indices `at`."""

    line: st.Encode
    column: int
    at: Indices


class EncodeLines:
    """The `encode` lines of a spec whose `pack` block names its bins."""

    def __init__(self, pipeline: Pipeline, ground: Ground) -> None:
        """`ground` is the engine's reading of the spec. The lines must have been admitted."""
        assert pipeline.spec.pack
        self.pipeline, self.ground = pipeline, ground
        self.lines = pipeline.spec.pack.lines(st.Encode)
        self._named_bins = pipeline.spec.pack.named_bins

    def bins(self) -> Iterator[tuple[Indices, list[EncodeStep]]]:
        """Yield each bin's indices, with the steps of all lines in that bin."""
        ground, outer = self.ground, len(self._named_bins)
        for name in ground.steps(self._named_bins, {}):
            steps = []
            for line in self.lines:
                assert isinstance(line.target, sx.Variable)
                for at in ground.steps(line.loop[outer:], name):
                    steps.append(EncodeStep(line, ground.column(line.target, at), at))
            yield name, steps

    @made_once
    def problem(self) -> Problem:
        """The spec as a problem. Its solutions are what one bin can hold."""
        return within_inferred_bounds(self.ground.problem(), self.pipeline.linear.model)

    def with_values(self, values: Mapping[int, int]) -> Problem | None:
        """The problem of completing these values to a bin, or None if that plainly fails."""
        fixed = self.problem.with_fixed(values)
        if any(fixed.lowers[column] > fixed.uppers[column] for column in values):
            return None
        return simplified(fixed)


def second_value(line: st.Encode, variable: str, name: Indices) -> IlpcError:
    """The error for a line that gives a variable of the bin `name` another number than it has."""
    return error(f"`{variable}` has another value already, in {bin_in_words(name)}", line.span)


def bin_in_words(name: Indices) -> str:
    """Words such as "the bin t = 3" for the bin with these indices."""
    return "the bin " + ", ".join(f"{index} = {in_a_message(at)}" for index, at in name.items())
