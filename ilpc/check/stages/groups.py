"""Proves that the rows of each group of helpers hold exactly at the helpers' witness values."""

from ilpc.check.neighbours import Neighbours
from ilpc.check.stages.encodings import Encoding, RecognizedEncodings
from ilpc.check.stages.one_pass import witness
from ilpc.check.stages.pieces import Piece, Pieces, Unproved
from ilpc.check.stages.prover import RowProver
from ilpc.compiler.model.solution_maps import Recipe
from ilpc.compiler.model.system import Affine
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.meter import tick
from ilpc.engine.narrowing import range_of
from ilpc.engine.partial_terms import between
from ilpc.engine.terms import GroundTerm, combination, compare, conjuncts, operation, variable


class Groups:
    """Proves the definitions of helpers, a group at a time, and adds them to the prover's facts."""

    def __init__(self, pieces: Pieces, prover: RowProver, encodings: RecognizedEncodings) -> None:
        self.one_pass = prover.one_pass
        self.pieces = pieces
        self.prover = prover
        self.encodings = encodings
        self._started: set[Piece] = set()
        # Each proved binary expansion by its number's terms: the number's constant, and the bits.
        self._expansions: dict[frozenset[tuple[int, int]], tuple[int, list[int]]] = {}
        self._with_first_bit: dict[tuple[int, ...], Affine] = {}

    def prove(self, column: int) -> None:
        """Prove that the rows which define the helper `column` give it exactly its intended value.

        That is the value of the compiler's formula for it. Helpers that are defined together are
        proved together, and only once. Others that their rows use come first, as q·d does in a
        division. Raises `Unproved` on failure.
        """
        group = self.pieces.group_of.get(column)
        if group is None or group in self._started:
            return
        self._started.add(group)
        used = sorted({index for row in group.rows for index in row.mentioned()})
        for index in used:
            self.prove(index)
        tick(f"proving {group.label}")
        if encoding := self.encodings.recognized(group):
            self._prove_encoding(encoding)
            return
        if self._is_binary_expansion(group):
            # For a bit, the row says more to z3 than the witness does.
            self.prover.facts |= dict.fromkeys(group.helpers, group.rows[0])
            number = self.one_pass.recipes[column].operands[0]
            self._with_first_bit[group.helpers[0],] = number
            self._expansions[frozenset(number.terms.items())] = number.constant, group.helpers
            return
        own, after = group.helpers, self.one_pass.after
        hints = list(map(self.one_pass.is_witnessed, own))
        for helper in own:
            low, high = range_of(witness(self.one_pass.recipes[helper]), after.lowers, after.uppers)
            is_plain = after.lowers[helper] <= low and high <= after.uppers[helper]
            if not is_plain and not self._follows([self.one_pass.is_in_bounds(helper)], hints, own):
                raise Unproved(f"the bounds of {group.label}")
        # The helpers are now known to be in their bounds, which the inner groups took for granted.
        linear = self._as_division(own) or list(map(self._as_linear_as_possible, own))
        inner = [self.prover.facts[i] for i in used if i > own[0] and i in self.prover.facts]
        for claims, given in ((group.rows, linear), (linear, group.rows)):
            if not self._follows(claims, given + inner, []):
                raise Unproved(f"the definition of {group.label}")
        self.prover.facts |= zip(own, hints, strict=True)
        if self.one_pass.step.model.formulation == "strong":
            self._note_distribution(column)

    def _prove_encoding(self, encoding: Encoding) -> None:
        """Prove that a one-hot encoding has a binary for every case that the spec allows.

        That condition, `encoding.needs`, is for example 1 ≤ x ≤ 3 if there are binaries for 1, 2
        and 3. The encoding's rows imply it, so it then holds in the spec and in the rows alike. The
        encoding and its binaries' values are recorded for later proofs. Raises `Unproved` on
        failure.
        """
        group, needs = encoding.group, encoding.needs
        if range_of(needs, self.one_pass.after.lowers, self.one_pass.after.uppers)[0] < 1:
            if not self.follows_from_the_spec(needs):
                raise Unproved(f"the definition of {group.label}")
            self.prover.conditions |= dict.fromkeys(group.helpers, needs)
        self.prover.facts |= {each: self.one_pass.is_witnessed(each) for each in group.helpers}
        self.encodings.add(encoding)

    @made_once
    def _conjuncts(self) -> Neighbours:
        """The spec's constraints, split at each `and`."""
        formulas = (each.formula for each in self.one_pass.before.requirements)
        return Neighbours([part for formula in formulas for part in conjuncts(formula)])

    def follows_from_the_spec(self, claim: GroundTerm) -> bool:
        """Whether the spec's constraints provably imply `claim`.

        Each helper whose definition is proved takes the value that the compiler's formula gives it.
        """
        under = (at for column in claim.mentioned() for at in self.one_pass.variables_under[column])
        contexts = self._conjuncts.widening(GroundTerm(0, dict.fromkeys(under, 1)))
        return any(self.prover.follows_with_facts([claim], given) for given in contexts)

    def _note_distribution(self, column: int) -> None:
        """If the helper `column` is b_0·y, for the lowest bit b_0 of x, record what x·y is.

        The prover is told that x·y = c·y + Σ 2^k·b_k·y, where x = c + Σ 2^k·b_k. The product x·y
        may have no column, so the products with its bits say what it is.
        """
        name, operands = self.one_pass.recipes[column]
        if name == "product" and (number := self._with_first_bit.get(tuple(operands[0].terms))):
            factors = (GroundTerm(each.constant, each.terms) for each in (number, operands[1]))
            by_bits = self._product_by_bits(number, operands[1])
            assert by_bits
            self.prover.conditions[column] = compare(operation("times", *factors), "=", by_bits)

    def _follows(self, claims: list[GroundTerm], given: list[GroundTerm], own: list[int]) -> bool:
        """Whether `claims` provably follow from `given`, if need be with the helpers' definitions.

        It is tried without them first. The bounds of the columns in `own` are not assumed.
        """
        prover = self.prover
        return prover.follows(claims, given, own) or prover.follows_with_facts(claims, given, own)

    def _is_always(self, claim: GroundTerm) -> bool:
        """Whether `claim` provably holds at all values within the columns' bounds.

        Each helper whose definition is proved takes the value that the compiler's formula gives it.
        """
        after = self.one_pass.after
        by_bounds = range_of(claim, after.lowers, after.uppers)[0] > 0
        return by_bounds or self.prover.follows_with_facts([claim], [])

    def _as_division(self, helpers: list[int]) -> list[GroundTerm] | None:
        """If the helpers are a div d and a mod d, the formulas a = q·d + r and 0 ≤ r < d.

        These define q and r only for d > 0, so that must be provable too. Otherwise None.
        """
        recipes = [self.one_pass.recipes[helper] for helper in helpers]
        if recipes != [Recipe("div", recipes[0].operands), Recipe("mod", recipes[0].operands)]:
            return None
        dividend, divisor = (GroundTerm(each.constant, each.terms) for each in recipes[0].operands)
        if not self._is_always(compare(divisor, ">", GroundTerm())):
            return None
        quotient, rest = map(variable, helpers)
        total = combination([(1, operation("times", quotient, divisor)), (1, rest)])
        in_range = compare(rest, ">=", GroundTerm()), compare(rest, "<", divisor)
        return [compare(total, "=", dividend), *in_range]

    def _as_linear_as_possible(self, column: int) -> GroundTerm:
        """The formula that the helper `column` equals the value that the compiler gave for it.

        A product x·y is written with Σ 2^k·b_k·y, if the bits b_k of x are proved.
        """
        name, operands = self.one_pass.recipes[column]
        if name == "product" and (by_bits := self._product_by_bits(*operands)):
            return compare(variable(column), "=", by_bits)
        return self.one_pass.is_witnessed(column)

    def _product_by_bits(self, first: Affine, second: Affine) -> GroundTerm | None:
        """The product x·y of `first` and `second` as c·y + Σ 2^k·b_k·y, where x = c + Σ 2^k·b_k.

        None if no such binary expansion of x has been proved.
        """
        if (expansion := self._expansions.get(frozenset(first.terms.items()))) is None:
            return None
        constant, bits = expansion
        other = GroundTerm(second.constant, second.terms)
        parts = [(2**k, operation("times", variable(bit), other)) for k, bit in enumerate(bits)]
        return combination([(first.constant - constant, other), *parts])

    def _is_binary_expansion(self, group: Piece) -> bool:
        """Whether the group's one row is Σ 2^k·b_k = e, with e in range. z3 is slow to see that."""
        recipes = [self.one_pass.recipes[helper] for helper in group.helpers]
        number = recipes[0].operands[0]
        if recipes != [Recipe("bit", (number, Affine({}, k))) for k in range(len(recipes))]:
            return False
        value = GroundTerm(number.constant, number.terms)
        total = GroundTerm(0, {helper: 2**k for k, helper in enumerate(group.helpers)})
        return (
            group.rows == [compare(total, "=", value)]
            and self.one_pass.are_binary(group.helpers)
            and max(number.terms, default=0) < group.helpers[0]
            and self._is_always(between(value, 0, 2 ** len(recipes) - 1))
        )
