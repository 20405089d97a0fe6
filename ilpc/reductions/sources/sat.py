"""What the encodings of a CNF formula share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Literal

from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.data.given import Value
from ilpc.engine import smt
from ilpc.engine.smt_parts import joined
from ilpc.reductions.family import Family, Instance
from ilpc.reductions.packing import Packing
from ilpc.reductions.sources.dimacs import Formula

Encoding = Literal["compact", "paper", "single", "fewest"]
ENCODINGS: tuple[Encoding, ...] = ("compact", "paper", "single", "fewest")
BY_ASSIGNMENT = "z3 decided the formula"
# Compiles an encoding's spec with these values for its parameters.
FamilyFor = Callable[[Mapping[str, Value]], Family]


class SatReduction(ABC):
    """The reduction of a CNF formula by one encoding, which is a bundled spec.

    All the constraints are in that spec. This class only feeds it, and reads its solutions.
    `layout` says in words how the formula was prepared, and `identity` tells it from others.
    """

    formula: Formula
    family: Family
    layout: str
    identity: object

    @abstractmethod
    def pack_an_assignment(self) -> tuple[Instance, Packing] | None:
        """Ask z3 for a satisfying assignment, and build the instance and the packing for it.

        None if the formula is unsatisfiable.
        """

    @abstractmethod
    def decode(self, packing: Packing) -> dict[int, bool]:
        """The truth values of the user's variables that a verified packing stands for."""

    @abstractmethod
    def draw(self, packing: Packing) -> Iterator[str]:
        """Yield the SVG picture of a verified packing."""


def satisfy(formula: Formula) -> list[bool] | None:
    """Ask z3 for a satisfying assignment, with variable 1 first. None if there is none."""
    tick("looking for an assignment with z3")
    names = [f"v{number}" for number in range(formula.variables)]
    script = "".join(f"(declare-const {name} Bool)" for name in names)
    for clause in paced(formula.clauses):
        literals = (names[k - 1] if k > 0 else f"(not {names[-k - 1]})" for k in clause)
        script += f"(assert {joined('or', literals)})"
    model = smt.Session(script, "QF_FD").model()
    return None if model is None else [bool(model.get(name)) for name in names]
