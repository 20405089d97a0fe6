"""Proves in Coq that no digit of the knapsack row is large enough to carry."""

from collections.abc import Mapping
from functools import partial, reduce

from ilpc.proof import terms as tm
from ilpc.proof.argument import Argument
from ilpc.proof.coq.digit_rows import LemmaNumbers
from ilpc.proof.coq.loops import Loop, Parts, added_up
from ilpc.proof.proofs import Function, Proof, conjunction, use
from ilpc.proof.reading.system import DeclaredArray
from ilpc.proof.search.efforts import TOTALS
from ilpc.proof.search.state import Context
from ilpc.proof.terms import ONE, ZERO, Proposition, Term, make, relate


class NotLinear(Exception):
    """A row is not written as coefficients times columns."""


class DigitSizes:
    """Builds the proofs that each digit of the knapsack row is too small to carry.

    On the way it adds up the columns, and the sizes of their bounds, the coefficients and the right
    sides. Its proofs use the `facts`, the columns' ranges, and `is_a_base` under the name `base'`.
    """

    def __init__(self, argument: Argument, variables: Mapping[str, DeclaredArray]) -> None:
        """Start four empty totals: of columns, their bounds, coefficients and right sides.

        `variables` are the knapsack row's columns, and `argument` proves the subgoals.
        """
        self._argument, self._variables = argument, variables
        self._numbers = {name: at for at, name in enumerate(variables)}
        self.parts = tuple(map(Parts, ("columns", "uppers", "weights", "rights")))
        self.columns, self.uppers, self._weights, self._rights = self.parts
        self.facts: list[tuple[str, Proof]] = []

    def of_an_equation(self, loop: Loop) -> Proof:
        """A Coq proof that the equations of `loop` cannot carry as digits of the knapsack row.

        The absolute values of their coefficients and right sides are added to the running totals.
        """
        weight, within = self._within(loop.body.args[0], loop.context)
        is_light = self._weights.add(loop, weight, self._sign(weight, loop.context))
        return self._is_small(loop, within, use("or_introl", is_light), self._rights)

    def of_a_bound(self, loop: Loop) -> Proof:
        """A Coq proof that the rows `column + partner = bound` of `loop` cannot carry as digits.

        The two columns and the bound are added to the running totals that the radix must exceed.
        """
        pair, names = loop.body.args[0], loop.context.names_since(Context())
        signs = [use(f"range'{self._numbers[each.name]}", *names) for each in pair.args]
        fits = self.columns.add(loop, pair, use("Z.add_nonneg_nonneg _ _", *signs))
        known = self.columns.total, *pair.args, *signs, fits
        alone = Function(names, use("within_column", *known))
        self.facts.append((f"column'{self._numbers[pair.args[0].name]}", alone))
        within = use("within_pair", *known)
        return self._is_small(loop, within, use("or_intror eq_refl"), self.uppers)

    def add_the_filler(self) -> None:
        """Add the last column, which fills the top digit, to the total of all columns."""
        *_, (name, at) = self._numbers.items()
        self.columns.add(Loop(Proposition((), (), ZERO)), tm.call(name), use(f"range'{at}"))

    def is_a_base(self, numbers: LemmaNumbers) -> Proof:
        """A Coq proof that the knapsack row's constants U, Delta and M rule out any carry.

        U is at least the sum of the columns' bounds, and Delta exceeds the sum of all
        |coefficients|. The radix M exceeds `Delta*U + Delta + U` plus the sum of all |right sides|.
        """
        capacity, delta, base = numbers
        uppers, weights, rights = (added_up(each.terms) for each in self.parts[1:])
        goals = {
            capacity: relate(uppers, "<=", capacity),
            delta: relate(weights, "<", delta),
            base: relate(delta * capacity + delta + capacity + rights, "<", base),
        }
        first, second, third = (
            self._argument.need(goal, Context(), f"{let.name} is large enough", TOTALS)
            for let, goal in goals.items()
        )
        of_uppers = conjunction([self.uppers.sign_of_total, first])
        of_weights = conjunction([self._weights.sign_of_total, second])
        return conjunction([of_uppers, of_weights, self._rights.sign_of_total, third])

    def _is_small(self, loop: Loop, within: Proof, is_light: Proof, among: Parts) -> Proof:
        """A Coq proof, by `small_digit`, that the equation in `loop` cannot carry as a digit.

        The proof `within` bounds its left side, and `is_light` its coefficients. The absolute value
        of its right side is added to the running total `among`.
        """
        right = loop.body.args[1]
        size, has_size = self._size(right, loop.context)
        is_part = among.add(loop, size, self._sign(size, loop.context))
        is_short = use("or_intror" if among is self.uppers else "or_introl", is_part)
        known = "base'", self.columns.sign_of_total, within, has_size, is_light, is_short
        return use("small_digit", right, size, *known)

    def _size(self, value: Term, context: Context) -> tuple[Term, Proof]:
        """A term for `|value|`, and a Coq proof that `value` lies between minus and plus that term.

        The term is `value` or `-value` if the sign can be proved, and else `abs(value)`.
        """
        aside = partial(self._argument.prover.aside, context=context, is_brief=True)
        size = next((s for s in (value, -value) if aside(relate(0, "<=", s))), make("abs", value))
        return size, self._argument.need(tm.between(-size, value, size), context, "a size is right")

    def _sign(self, value: Term, context: Context) -> Proof:
        """A proof that `value` is not negative."""
        return self._argument.need(relate(0, "<=", value), context, "a size is not negative")

    def _within(self, term: Term, context: Context) -> tuple[Term, Proof]:
        """The sum of a linear term's |coefficients|, and the proof of a bound on the term.

        The bound is that sum times the total of all columns.
        """
        varies = self._argument.prover.varies
        if term is ZERO:
            return ZERO, use("within_zero", self.columns.total)
        if term.op == "call" and varies(term) and not any(map(varies, term.args)):
            inside = self._argument.exists(self._variables[term.name], term, context)
            return ONE, use(f"column'{self._numbers[term.name]}", *term.args, *inside)
        if term.op == "add":
            weights, proofs = zip(*(self._within(each, context) for each in term.args), strict=True)
            return make("add", *weights), reduce(partial(use, "within_add"), proofs)
        if term.op == "negate":
            weight, proof = self._within(term.args[0], context)
            return weight, use("within_negate", proof)
        if (test := tm.condition_of(term)) and not varies(test):
            inner = context.with_premise(test)
            weight, proof = self._within(term.args[1], inner)
            when = Function(inner.names_since(context), proof)
            parts = self.columns.total, test, weight, term.args[1], when
            return term.args[0] * weight, use("within_when", *parts)
        if term.op == "times" and not any(map(varies, term.args[:-1])):
            factor = tm.joined("times", term.args[:-1])
            size, has_size = self._size(factor, context)
            weight, proof = self._within(term.args[-1], context)
            return size * weight, use("within_times", factor, size, has_size, proof)
        if term.op != "sum":
            raise NotLinear
        inner, body = context.inside(term)
        step, (low, high) = inner.indices[-1].name, term.args[:2]
        weight, proof = self._within(body, inner)
        functions = (Function((step,), each) for each in (weight, body))
        each_step = Function(inner.names_since(context), proof)
        proof = use("within_sum", self.columns.total, low, high, *functions, each_step)
        return tm.summed(step, low, high, weight), proof
