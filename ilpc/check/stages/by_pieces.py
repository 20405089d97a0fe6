"""Proves the linear stage a constraint at a time.

With every helper at its witness value, each group's rows and bounds hold, and each constraint's
rows hold exactly if the constraint does. Each piece's rows force its helpers to their witness
values. And each exclusion that a piece assumes follows from rows that assume nothing.
"""

from itertools import chain, islice

from ilpc.check.neighbours import Neighbours
from ilpc.check.stages.one_pass import OnePass, witness
from ilpc.check.stages.pieces import Piece, Pieces, Unproved
from ilpc.check.stages.prover import Prover
from ilpc.compiler.model.solution_maps import Recipe
from ilpc.compiler.model.system import Affine
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import tick
from ilpc.engine.narrowing import range_of
from ilpc.engine.terms import Term, combination, compare, operation, variable


class Piecewise:
    def __init__(self, one_pass: OnePass) -> None:
        self.one_pass = one_pass
        self.pieces = Pieces(one_pass)
        self.prover = Prover(one_pass)
        self._started: set[Piece] = set()
        # Each proved binary expansion by its number's terms: the number's constant, and the bits.
        self._expansions: dict[frozenset[tuple[int, int]], tuple[int, list[int]]] = {}

    def prove(self) -> str:
        """How it was proved. Raises `Unproved`, or `Unknown`, if it was not."""
        before, after, pieces = self.one_pass.before, self.one_pass.after, self.pieces
        for earlier, later in ((before.lowers, after.lowers), (before.uppers, after.uppers)):
            if list(earlier) != list(later[: self.one_pass.kept]):
                raise Unproved("the ranges of the variables")
        for column in pieces.group_of:
            self._prove_group(column)
        resting = [u for u in pieces.constraints.values() if u.assumes or not self._is_exact(u, [])]
        facts = self._rows_of_others(set(resting))
        unaided = set(pieces.constraints.values()).difference(resting)
        sources = Neighbours(
            [u.source for u in pieces.constraints.values() if u in unaided and u.source]
        )
        for piece in resting:
            self._prove_from(facts, sources, piece)
        if before.goal or after.goal:
            same = compare(before.goal or Term(), "=", after.goal or Term())
            every = Neighbours([each.formula for each in before.requirements])
            contexts = chain([[]], every.widening(before.goal or Term()))
            follows = (self.prover.follows_with_facts([same], given) for given in contexts)
            if before.maximize != after.maximize or not any(follows):
                raise Unproved("the objective")
        others = {
            "helper group": len(pieces.groups),
            "exclusion": sum(len(u.assumes) for u in resting),
        }
        parts = [counted(count, noun) for noun, count in others.items() if count]
        return "z3, a piece at a time: " + ", ".join(
            [counted(len(pieces.constraints), "constraint"), *parts]
        )

    def _prove_group(self, column: int) -> None:
        """Groups that its rows use come first, as q·d does in a division."""
        group = self.pieces.group_of.get(column)
        if group is None or group in self._started:
            return
        self._started.add(group)
        used = sorted({index for row in group.rows for index in row.mentioned()})
        for index in used:
            self._prove_group(index)
        tick(f"proving {group.label}")
        if self._is_binary_expansion(group):
            # For a bit, the row says more to z3 than the witness does.
            self.prover.facts |= dict.fromkeys(group.helpers, group.rows[0])
            number = self.one_pass.recipes[column].operands[0]
            self._expansions[frozenset(number.terms.items())] = number.constant, group.helpers
            return
        own, after = group.helpers, self.one_pass.after
        hints = list(map(self.one_pass.is_witnessed, own))
        for helper in own:
            low, high = range_of(witness(self.one_pass.recipes[helper]), after.lowers, after.uppers)
            is_plain = after.lowers[helper] <= low and high <= after.uppers[helper]
            if not is_plain and not self._follows([self._in_bounds(helper)], hints, own):
                raise Unproved(f"the bounds of {group.label}")
        # The helpers are now known to be in their bounds, which the inner groups took for granted.
        linear = self._as_division(own) or list(map(self._as_linear_as_possible, own))
        inner = [self.prover.facts[i] for i in used if i > own[0] and i in self.prover.facts]
        for claims, given in ((group.rows, linear), (linear, group.rows)):
            if not self._follows(claims, given + inner, []):
                raise Unproved(f"the definition of {group.label}")
        self.prover.facts |= zip(own, hints, strict=True)

    def _follows(self, claims: list[Term], given: list[Term], own: list[int]) -> bool:
        return self.prover.follows(claims, given, own) or self.prover.follows_with_facts(
            claims, given, own
        )

    def _as_division(self, helpers: list[int]) -> list[Term] | None:
        """For d > 0, q is a div d and r is a mod d exactly if a = q·d + r and 0 ≤ r < d."""
        recipes, after = [self.one_pass.recipes[helper] for helper in helpers], self.one_pass.after
        if recipes != [Recipe("div", recipes[0].operands), Recipe("mod", recipes[0].operands)]:
            return None
        dividend, divisor = (Term(each.constant, each.terms) for each in recipes[0].operands)
        if range_of(divisor, after.lowers, after.uppers)[0] <= 0:
            return None
        quotient, rest = map(variable, helpers)
        total = combination([(1, operation("times", quotient, divisor)), (1, rest)])
        return [
            compare(total, "=", dividend),
            compare(rest, ">=", Term()),
            compare(rest, "<", divisor),
        ]

    def _as_linear_as_possible(self, column: int) -> Term:
        """That it has its witness value. With x = c + Σ 2^k·b_k, x·y is c·y + Σ 2^k·b_k·y."""
        name, operands = self.one_pass.recipes[column]
        expansion = self._expansions.get(frozenset(operands[0].terms.items()))
        if name != "product" or expansion is None:
            return self.one_pass.is_witnessed(column)
        constant, bits = expansion
        other = Term(operands[1].constant, operands[1].terms)
        parts = [(2**k, operation("times", variable(bit), other)) for k, bit in enumerate(bits)]
        return compare(
            variable(column), "=", combination([(operands[0].constant - constant, other), *parts])
        )

    def _rows_of_others(self, resting: set[Piece]) -> Neighbours:
        """Rows that hold in the spec and in the output alike, and were proved on their own."""
        rows = (
            row
            for piece in self.pieces.constraints.values()
            if piece not in resting
            for row in piece.rows
        )
        return Neighbours(
            [row for row in rows if max(row.mentioned(), default=0) < self.one_pass.kept]
        )

    def _prove_from(self, facts: Neighbours, sources: Neighbours, piece: Piece) -> None:
        assumed = list(piece.assumes.values())
        for exclusion in assumed:
            if not any(
                self.prover.follows([exclusion], rows) for rows in facts.widening(exclusion)
            ):
                raise Unproved(f"the exclusion that {piece.label} rests on")
        # A constraint whose rows the bounds all imply has none to say what it rests on.
        # And a term may be defined only because of a constraint that was proved on its own.
        source = piece.source or Term()
        contexts = chain(
            [assumed] if assumed else islice(facts.widening(source), 2),
            ([*assumed, *given] for given in islice(sources.widening(source), 2)),
            [] if assumed else [facts.formulas],
        )
        if not any(self._is_exact(piece, list(given)) for given in contexts):
            raise Unproved(piece.label)

    def _is_exact(self, piece: Piece, given: list[Term]) -> bool:
        tick(f"proving {piece.label}")
        assert piece.source is not None
        hints = list(map(self.one_pass.is_witnessed, piece.helpers))
        stated = operation("and", *piece.rows, *map(self._in_bounds, piece.helpers))
        follows = self.prover.follows_with_facts
        is_same = follows([compare(piece.source, "=", stated)], given + hints, piece.helpers)
        return is_same and (not hints or follows(hints, given + piece.rows))

    def _in_bounds(self, column: int) -> Term:
        return operation("and", *self.one_pass.after.bounds_of(column))

    def _is_binary_expansion(self, group: Piece) -> bool:
        """Whether the one row is Σ 2^k·b_k = e, with e in range. z3 is slow to see that."""
        recipes, after = (
            [self.one_pass.recipes[helper] for helper in group.helpers],
            self.one_pass.after,
        )
        number = recipes[0].operands[0]
        if recipes != [Recipe("bit", (number, Affine({}, k))) for k in range(len(recipes))]:
            return False
        value = Term(number.constant, number.terms)
        total = Term(0, {helper: 2**k for k, helper in enumerate(group.helpers)})
        low, high = range_of(value, after.lowers, after.uppers)
        return (
            group.rows == [compare(total, "=", value)]
            and all((after.lowers[bit], after.uppers[bit]) == (0, 1) for bit in group.helpers)
            and max(number.terms, default=0) < group.helpers[0]
            and 0 <= low <= high < 2 ** len(recipes)
        )
