"""The propagator: a worklist of constraints, each of which narrows the domains of its columns."""

import sys
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from typing import Any

from ilpc.compiler.bounds.domain import Domain
from ilpc.dsl.base.meter import tick


class Propagator(ABC):
    """One run of bound propagation over numbered constraints.

    Bounds can creep one unit at a time, as on `x < y, y < x`, so each use stops early in its own
    way: `inference.py` after a few changes to a column, and `probing.py` when its `budget` of work
    is spent. What is found by then still holds.
    """

    def __init__(self, pending: Iterable[int], budget: int = sys.maxsize) -> None:
        """Queue the numbers of the constraints to apply first. The run stops once a subclass has
        counted `budget` down to 0."""
        self.pending = deque(pending)
        self.budget = budget

    def run(self) -> None:
        """Apply the pending constraints in turn, until none is left or the budget is spent."""
        while self.pending and self.budget > 0:
            tick()
            for column, domain in self.implied_by(self.pending.popleft()):
                self.narrow(column, domain)

    @abstractmethod
    def implied_by(self, constraint: int) -> Iterable[tuple[Any, Domain]]:
        """The columns that a constraint narrows at present, with their new domains."""

    @abstractmethod
    def narrow(self, column: Any, domain: Domain) -> None:
        """Give a column its new domain, and add to `pending` the constraints that may use it."""
