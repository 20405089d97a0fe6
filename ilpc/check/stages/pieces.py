"""Sorts the rows and helpers of the linear stage into pieces, which are proved one at a time."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import cast

from ilpc.check.stages.one_pass import OnePass
from ilpc.compiler.families.listed_space import ListedNest, ListedSpace
from ilpc.compiler.families.num import Num, whole_entries
from ilpc.compiler.families.space import Space
from ilpc.compiler.model.columns import Origin
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import Affine, Assumption, ModelRow, affines
from ilpc.dsl.base.meter import paced
from ilpc.engine.terms import GroundTerm, compare
from ilpc.solve.problems import requirement


class Unproved(Exception):
    """Raised when one piece cannot be proved on its own. The whole may still be right."""


@dataclass(eq=False)
class Piece:
    """The rows of one constraint, with its `source`, or those that define a group of helpers."""

    label: str
    source: GroundTerm | None = None
    rows: list[GroundTerm] = field(default_factory=list)
    helpers: list[int] = field(default_factory=list)
    assumes: dict[object, GroundTerm] = field(default_factory=dict)


class Pieces:
    """The linear stage's rows and helpers, sorted into constraints, groups of helpers and cliques.

    The pass says where each row belongs. A mistake there can make a proof fail, but never makes a
    false one succeed.
    """

    def __init__(self, one_pass: OnePass) -> None:
        """Sort the linear stage's rows and helpers into pieces that can be proved one at a time.

        A piece is one constraint, or a group of helpers with the rows that define them. The rows
        that replace `!=` go into `cliques`. Raises `Unproved` if a row cannot be assigned.
        """
        self.constraints = {
            r.label: Piece(r.label, r.formula) for r in paced(one_pass.before.requirements)
        }
        self.groups: dict[int, Piece] = {}
        self.group_of: dict[int, Piece] = {}
        self._names = one_pass.after.names
        self._assumed: dict[Poly, list[Affine]] = {}
        self._noted: set[tuple[Piece, Poly, int]] = set()
        model = one_pass.step.model
        self.cliques: list[list[ModelRow]] = []
        for block in model.blocks:
            if block.of_the_spec:
                of_a_clique = groupby(model.block_rows(block), _clique_of)
                self.cliques += (list(rows) for _, rows in of_a_clique)
                continue
            owners = self._owners(block.defines, block.space, block.origin)
            for row, piece in zip(model.block_rows(block), owners, strict=True):
                piece.rows.append(requirement(row).formula)
                for assumption in block.assumes:
                    self._add_assumption(piece, assumption, row.place)
        for helpers, start in zip(model.columns.blocks, model.columns.starts, strict=True):
            if helpers.role != "source":
                owners = self._owners(helpers.group, helpers.space, helpers.origin)
                for column, piece in enumerate(owners, start):
                    piece.helpers.append(column)
                    if piece.source is None:
                        self.group_of[column] = piece
        if any(group.assumes or not group.helpers for group in self.groups.values()):
            raise Unproved("a group of helpers")
        if len(self.constraints) < len(one_pass.before.requirements):
            raise Unproved("constraints that share a label")

    def _add_assumption(self, piece: Piece, assumption: Assumption, place: int) -> None:
        """Add to `piece.assumes` an inequality that the compiler assumed when it wrote a row.

        `place` is the row's position in its block. The inequality is read once, however many rows
        share it.
        """
        polynomial, nest = assumption.at_most_zero, cast(ListedNest, assumption.nest)
        instance = nest.owners[place]
        if (piece, polynomial, instance) in self._noted:
            return
        self._noted.add((piece, polynomial, instance))
        if polynomial not in self._assumed:
            self._assumed[polynomial] = affines(polynomial, ListedSpace(nest.outer_size, {}))
        terms, constant = self._assumed[polynomial][instance]
        formula = compare(GroundTerm(constant, terms), "<=", GroundTerm())
        piece.assumes[constant, *terms.items()] = formula

    def _owners(self, group: "Num | None", space: Space, origin: Origin) -> list[Piece]:
        """For each instance of a block of rows or columns, the `Piece` that it is proved with.

        That is the group of helpers whose first column `group` gives or, if `group` is None, the
        spec's constraint that it comes from. Raises `Unproved` if there is no such constraint.
        """
        if group is not None:
            firsts = whole_entries(group, space.size)
            return [self.groups.setdefault(first, Piece(self._names[first])) for first in firsts]
        if (labels := origin.constraint_labels(space)) is None:
            raise Unproved("a row that belongs to no constraint")
        if not all(label in self.constraints for label in labels):
            raise Unproved("a row that belongs to no instance")
        return [self.constraints[label] for label in labels]


def _clique_of(row: ModelRow) -> tuple[int, ...]:
    """The first index of an at-most-one row for `!=`, which the rows of one clique share.

    A clique is a set of expressions that must all differ.
    """
    return cast(ListedSpace, row.block.space).instance(row.place)[:1]
