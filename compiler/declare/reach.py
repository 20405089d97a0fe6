"""Finds the instances in which each part of a statement is read, all of them at once.

The limits are admitted here, before any pass or the checker goes through a loop step by step.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ilpc.compiler.declare.connectives import junction
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.equations import look_ups
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.num import Num, negated
from ilpc.compiler.families.space import Space
from ilpc.dsl.base.errors import IlpcError, LimitError
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node, without_elements

_Found = Iterator[tuple[Node, Space]]


class Reach(NamedTuple):
    """Finds the nodes for which `is_wanted` holds, each with the instances that read it.

    A condition on constants keeps what it guards from being read.
    """

    constants: Constants
    is_wanted: Callable[[Node], bool]

    def in_statement(self, statement: st.Statement, root: Space) -> _Found:
        """Yield each node of a statement for which `is_wanted` holds, with the instances in which
        it is evaluated.

        Those are the steps of the loops around it, less those in which a constant condition skips
        it.
        """
        return self._in_loop(getattr(statement, "loop", ()), st.expressions(statement), root)

    def _has_wanted(self, nodes: Sequence[Node]) -> bool:
        """Whether any of these trees has a node for which `is_wanted` holds."""
        return any(self.is_wanted(part) for node in nodes for part in node.walk())

    def _holds(self, condition: Node, space: Space) -> Num:
        """The truth value of a constant condition in each instance."""
        return self.constants.holds(without_elements(condition), space)

    def _in_loop(self, loop: Loop, body: Sequence[Node], space: Space) -> _Found:
        """Yield each node of a loop's clauses and body for which `is_wanted` holds, with the
        instances in which it is evaluated."""
        plain = tuple(map(without_elements, loop))
        for place, clause in enumerate(loop):
            yield from self._in_node(clause, space)
            if not space.size or not self._has_wanted([*loop[place + 1 :], *body]):
                return
            space = self.constants.first_clause(plain[place:], space).space
        for node in body:
            yield from self._in_node(node, space)

    def _in_node(self, node: Node, space: Space) -> _Found:
        """Yield each node of a tree for which `is_wanted` holds, with the instances in which it is
        evaluated. A constant condition may skip it in some."""
        if not space.size or not self._has_wanted([node]):
            return
        if self.is_wanted(node):
            yield node, space
        if isinstance(node, sx.Generator):
            yield from self._in_loop(node.loop, [node.body], space)
        elif isinstance(node, sx.If) and not node.condition.has_variables:
            yield from self._in_node(node.condition, space)
            holds = self._holds(node.condition, space)
            yield from self._in_node(node.then, space.where(holds).space)
            yield from self._in_node(node.otherwise, space.where(negated(holds)).space)
        elif joined := junction(node, True):
            for part, wanted in (*joined.constants, *joined.parts):
                yield from self._in_node(part, space)
                if space.size and not part.has_variables:
                    holds = self._holds(part, space)
                    space = space.where(
                        holds if wanted == joined.needs_all else negated(holds)
                    ).space
        else:
            for child in node.children():
                yield from self._in_node(child, space)


def admit_steps(statement: st.Statement, constants: Constants) -> None:
    """Count the steps of a statement's loops, and refuse it past the limit.

    Any other error is left to whatever reads the statement.
    """
    root = ListedSpace.single()
    folds = Reach(constants, lambda node: isinstance(node, sx.Fold))
    try:
        _admit_loop(getattr(statement, "loop", ()), root, constants)
        for fold, space in folds.in_statement(statement, root):
            assert isinstance(fold, sx.Fold)
            _admit_loop(fold.loop, space, constants)
    except LimitError:
        raise
    except IlpcError:
        return


class _Counted(Exception):
    """The last clause's steps are admitted, so there is no need to list them."""


def _admit_loop(loop: Loop, space: Space, constants: Constants) -> None:
    """Count a loop's steps against the limit, without listing those of its last clause."""
    if not (clauses := sx.binders(loop)):
        return
    last = next(place for place, clause in enumerate(loop) if clause is clauses[-1])
    for place in range(last):
        space = constants.first_clause(loop[place:], space).space if space.size else space

    def admit(steps: int) -> None:
        """Count the steps of the loop's last clause against the limit, and raise `_Counted` so that
        they are not listed.

        It does not raise that if the steps are found by a `where` equation, since more counts may
        follow.
        """
        constants.meter.steps(steps, loop[last].span)
        if not look_ups(loop[last:], space.indices):
            raise _Counted

    with suppress(_Counted):
        if space.size:
            constants.sets.steps(loop[last:], space, admit)


def admit_uncompiled(statement: st.Statement, constants: Constants) -> None:
    """Raise an error if the loops or constants of a statement are past the size limits.

    This is for a statement that no pass reads, such as a line of a `pack` block.
    """

    def may_be_long(node: Node) -> bool:
        """Whether the node is a constant whose value or loop may be past a limit."""
        return (
            isinstance(node, sx.Power | sx.Multiply | sx.Fold | sx.OfSet | sx.Belongs)
            and not node.has_variables
        )

    admit_steps(statement, constants)
    for node, space in Reach(constants, may_be_long).in_statement(statement, ListedSpace.single()):
        constants.value(node, space)
