"""Proves the linear stage a constraint at a time.

With every helper at its witness value, each group's rows and bounds hold, and each constraint's
rows hold exactly if the constraint does. Each piece's rows force its helpers to their witness
values. And each exclusion that a piece assumes follows from rows that assume nothing.

Strong rows may rest on more, but only on what holds on both sides: what follows from the linear
constraints, and rows of encodings and cliques that are shown to follow from the spec.
"""

from itertools import chain, islice

from ilpc.check.neighbours import Neighbours
from ilpc.check.stages.by_parts import is_zero_by_parts
from ilpc.check.stages.cliques import Cliques
from ilpc.check.stages.encodings import RecognizedEncodings
from ilpc.check.stages.groups import Groups
from ilpc.check.stages.known_facts import prover_with_known_facts
from ilpc.check.stages.long_sums import LongSums
from ilpc.check.stages.one_pass import OnePass
from ilpc.check.stages.pieces import Piece, Pieces, Unproved
from ilpc.check.stages.prover import RowProver
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import tick
from ilpc.engine.terms import GroundTerm, combination, compare, operation


class Piecewise:
    """The proof, a piece at a time, that the linear stage is one to one with the spec."""

    def __init__(self, one_pass: OnePass) -> None:
        """Sort the linear stage's rows by constraint or group of helpers, for separate proofs."""
        self.one_pass = one_pass
        self.pieces = Pieces(one_pass)
        self.prover = RowProver(one_pass)
        self.encodings = RecognizedEncodings(one_pass)

    def prove(self) -> str:
        """Prove, a constraint at a time, that the linear stage is one to one with the spec.

        Returns words for how it was proved. Raises `Unproved` or `Unknown` if the proof fails.
        """
        before, after, pieces = self.one_pass.before, self.one_pass.after, self.pieces
        for earlier, later in ((before.lowers, after.lowers), (before.uppers, after.uppers)):
            if list(earlier) != list(later[: self.one_pass.kept]):
                raise Unproved("the ranges of the variables")
        constraints = pieces.constraints.values()
        linear = set(filter(self._is_linear_and_exact, constraints))
        if self.one_pass.step.model.known:
            rows = [row for piece in constraints if piece in linear for row in piece.rows]
            if (prover := prover_with_known_facts(self.one_pass, rows)) is None:
                return "z3, a piece at a time: the linear constraints have no solution"
            self.prover, self.one_pass = prover, prover.one_pass
        groups = Groups(pieces, self.prover, self.encodings)
        for column in pieces.group_of:
            groups.prove(column)
        # The cliques come after the groups, since their rows are over the proved encodings.
        self._cliques = Cliques(self.one_pass, self.encodings, pieces.cliques)
        self._cliques.prove(groups.follows_from_the_spec)
        nonlinear = (piece for piece in constraints if piece not in linear)
        resting = dict.fromkeys(p for p in nonlinear if p.assumes or not self._is_exact(p, []))
        unaided = [piece for piece in constraints if piece not in resting]
        # These rows hold in the spec and in the output alike, and were proved on their own.
        facts = Neighbours([row for p in unaided for row in p.rows if self._has_no_helper(row)])
        sources = Neighbours([piece.source for piece in unaided if piece.source])
        for piece in resting:
            self._prove_from(facts, sources, piece)
        if before.maximize != after.maximize or not self._has_the_same_goal():
            raise Unproved("the objective")
        others = {
            "helper group": len(pieces.groups),
            "clique": len(pieces.cliques),
            "exclusion": sum(len(piece.assumes) for piece in resting),
        }
        parts = [counted(count, noun) for noun, count in others.items() if count]
        parts.insert(0, counted(len(constraints), "constraint"))
        return "z3, a piece at a time: " + ", ".join(parts)

    def _has_the_same_goal(self) -> bool:
        """Whether the linear stage's objective provably equals the spec's.

        Each helper takes the value that the compiler's formula gives it.
        """
        before = self.one_pass.before
        stated, written = before.goal or GroundTerm(), self.one_pass.after.goal or GroundTerm()
        sums = self._long_sums([written], [])
        same = compare(sums.restated(stated), "=", written)
        every = Neighbours([each.formula for each in before.requirements])
        contexts = chain([[]], every.widening(stated))
        return (
            same == GroundTerm(1)
            or sums.follows([same], [], [])
            or self.encodings.follows(self.prover, [same], [])
            or is_zero_by_parts(combination([(1, stated), (-1, written)]), self.one_pass)
            or any(self.prover.follows_with_facts([same], given) for given in contexts)
        )

    def _long_sums(self, rows: list[GroundTerm], own: list[int]) -> LongSums:
        """A `LongSums`, which restates a constraint's sums of many terms by the helpers in `rows`.

        `own` are the helpers whose bounds are not proved. In the small formulation it does nothing:
        those rows have the form of their constraint, so z3 needs no help with them.
        """
        is_strong = self.one_pass.step.model.formulation == "strong"
        return LongSums(self.prover, rows if is_strong else [], self.encodings, own)

    def _is_linear_and_exact(self, piece: Piece) -> bool:
        """Whether one constraint's rows use no helper, and hold exactly if the constraint does."""
        is_linear = not piece.helpers and not piece.assumes and bool(piece.rows)
        if not is_linear or not all(map(self._has_no_helper, piece.rows)):
            return False
        assert piece.source is not None
        tick(f"proving {piece.label}")
        return self.prover.follows([compare(piece.source, "=", operation("and", *piece.rows))], [])

    def _has_no_helper(self, row: GroundTerm) -> bool:
        """Whether the row mentions only the spec's own variables."""
        return max(row.mentioned(), default=0) < self.one_pass.kept

    def _prove_from(self, facts: Neighbours, sources: Neighbours, piece: Piece) -> None:
        """Prove one constraint's rows equivalent to it, given constraints that are proved already.

        `facts` are the rows of those, and `sources` their formulas in the spec. Any inequality that
        the compiler assumed for this constraint's rows is proved first. Raises `Unproved` on
        failure.
        """
        assumed = list(piece.assumes.values())
        for exclusion in assumed:
            if not any(
                self.prover.follows([exclusion], [*rows, *self.encodings.sums_to_one(exclusion)])
                for rows in facts.widening(exclusion)
            ):
                raise Unproved(f"the exclusion that {piece.label} rests on")
        # A constraint whose rows the bounds all imply has none to say what it rests on.
        # And a term may be defined only because of a constraint that was proved on its own.
        source = piece.source or GroundTerm()
        contexts = chain(
            [assumed] if assumed else islice(facts.widening(source), 2),
            ([*assumed, *given] for given in islice(sources.widening(source), 2)),
            [] if assumed else [facts.formulas],
        )
        if not any(self._is_exact(piece, list(given)) for given in contexts):
            raise Unproved(piece.label)

    def _is_exact(self, piece: Piece, given: list[GroundTerm]) -> bool:
        """Whether one constraint's rows are provably equivalent to it, assuming `given`.

        The rows must also leave each of the constraint's helpers only the value that the compiler
        gave it.
        """
        tick(f"proving {piece.label}")
        assert piece.source is not None
        hints = list(map(self.one_pass.is_witnessed, piece.helpers))
        stated = operation("and", *piece.rows, *map(self.one_pass.is_in_bounds, piece.helpers))
        sums = self._long_sums(piece.rows, piece.helpers)

        def follows(
            claims: list[GroundTerm], given: list[GroundTerm], own: list[int], by_values: bool
        ) -> bool:
            """Whether `claims` provably follow from `given`, by two shortcuts or by plain z3.

            The first puts one variable for each sum of many helpers. The second, if `by_values`,
            rewrites terms over one-hot binaries. The bounds of the columns in `own` are not
            assumed.
            """
            quickly = sums.follows(claims, given, own) or (
                by_values and self.encodings.follows(self.prover, claims, given, own)
            )
            return quickly or self.prover.follows_with_facts(claims, given, own)

        same = compare(sums.restated(piece.source), "=", stated)
        known = [*given, *self._cliques.within(piece.source)]
        is_same = follows([same], known + hints, piece.helpers, bool(piece.rows))
        return is_same and (not hints or follows(hints, given + piece.rows, [], True))
