"""Translates expressions and formulas to terms. z3 and Coq both take their meaning from here."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce

from ilpc.dsl.base.folding import by_halves
from ilpc.dsl.base.members import Text
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node
from ilpc.proof import terms as tm
from ilpc.proof.operators import TRANSLATIONS
from ilpc.proof.reading.scope import Condition, Kind, LogicScope, Unsupported, Untranslated
from ilpc.proof.reading.sets import SetReader, total
from ilpc.proof.terms import ONE, ZERO, Proposition, Step, Term, make, relate
from ilpc.proof.translation import WrittenCall, flaw_in

# Texts are numbered from here, apart from the numbers that index an array.
_FIRST_TEXT = 10**9


class ExpressionReader(SetReader):
    """Translates expressions to terms, and collects the `conditions` for them to have values.

    `names` gives each name of the spec its name in the logic, and `domains` its elements.
    """

    def __init__(self, texts: dict[str, int], has_texts: bool) -> None:
        """Start a translator from expressions to terms, with no names declared yet.

        `texts` gives each string value a number, for all specs of one proof. `has_texts` says
        whether this spec has any strings.
        """
        super().__init__()
        self.names: dict[str, str] = {}
        self.domains: dict[str, Proposition] = {}
        self.conditions: list[Condition] = []
        self._texts, self._has_texts = texts, has_texts
        # The parameters and lets whose values may be texts.
        self.texts_in: set[str] = set()
        # Functions of the library, which only a hint may call.
        self.gadget_values: tuple[str, ...] = ()

    def require(
        self, formula: Term, subject: Term, node: Node, scope: LogicScope, of: Kind = "values"
    ) -> None:
        """Record that `subject`, written at `node`, has a value only if `formula` holds."""
        says, is_sure = scope.says(formula), scope.is_sure
        self.conditions.append(Condition(says, subject, node.span, is_sure, node.has_variables, of))

    def whole(self, node: Node, scope: LogicScope) -> Term:
        """The term for an expression, with the condition recorded that its value is an integer."""
        value = self.number(node, scope)
        self.require(make("whole", value), value, node, scope)
        return value

    def number(self, node: Node, scope: LogicScope) -> Term:
        """The numeric term for an expression. A formula becomes 1 or 0, and a text its number."""
        if sx.is_formula(node):
            return tm.truth(self.formula(node, scope))
        match node:
            case sx.Number(value=Text() as text):
                unused = _FIRST_TEXT + len(self._texts)
                return tm.as_a_term(self._texts.setdefault(text.text, unused))
            case sx.Number(value=value):
                above, below = map(tm.as_a_term, (value.numerator, value.denominator))
                return above if below is ONE else self._over(above, below, node, scope)
            case sx.Index():
                return scope.values[node.name]
            case sx.Reference():
                return self._element(node, scope)
            case sx.Add():
                if joint := _over_one_denominator(node):
                    return self.number(joint, scope)
                return make("add", *(self.number(each, scope) for each in node.operands))
            case sx.Negate():
                return -self.number(node.operand, scope)
            case sx.Multiply() | sx.Reciprocal():
                return self._product(node, scope)
            case sx.Power():
                return self._power(node, scope)
            case sx.If():
                return self._choice(node, scope)
            case sx.Fold():
                return self._fold(node, scope)
            case sx.Apply():
                return self._applied(node, scope)
            case sx.OfSet():
                return self.of_a_set(node, scope)
        raise Unsupported("a list", node.span)

    def _choice(self, node: sx.If, scope: LogicScope) -> Term:
        """The term for `if … then … else`, with each branch read under its guard."""
        test, first = self.formula(node.condition, scope), len(self.conditions)
        then = self.number(node.then, scope.where(test))
        otherwise = self.number(node.otherwise, scope.where(make("not", test)))
        if node.condition.has_variables:
            # Compiling works out the constants of both branches, whichever a solution takes.
            place = len(scope.guards)
            for at, condition in enumerate(self.conditions[first:], first):
                if not condition.has_variables:
                    indices, guards, body = condition.statement
                    unguarded = Proposition(indices, guards[:place] + guards[place + 1 :], body)
                    self.conditions[at] = condition._replace(statement=unguarded)
        return make("if", test, then, otherwise)

    def _element(self, node: sx.Reference, scope: LogicScope) -> Term:
        """The term for a name with its subscripts, with the condition that the element exists."""
        subscripts = [self.whole(each, scope) for each in node.indices]
        element = tm.call(self.names.get(node.name, node.name), *subscripts)
        if subscripts and node.name in self.domains:
            inside = tm.joined("and", self.domains[node.name].at(*subscripts).guards)
            self.require(inside, element, sx.Tuple(node.span, node.indices), scope)
        return element

    def _product(self, node: sx.Multiply | sx.Reciprocal, scope: LogicScope) -> Term:
        """The term for a product or a quotient. Constant factors are divided first."""
        factors = node.operands if isinstance(node, sx.Multiply) else (node,)
        if sum(each.has_variables for each in factors) > 1 and _may_cancel(node):
            scope = replace(scope, is_sure=False)
        constants = tuple(each for each in factors if not each.has_variables)
        divides = [isinstance(each, sx.Reciprocal) for each in constants]
        if node.has_variables and any(divides) and not all(divides):
            rest = (each for each in factors if each.has_variables)
            coefficient = sx.Multiply(node.span, constants)
            return self.number(sx.Multiply(node.span, (coefficient, *rest)), scope)
        above, below = self._ratio(node, scope)
        return self._over(above, below, node, scope) if below else above

    def _ratio(self, node: Node, scope: LogicScope) -> tuple[Term, Term | None]:
        """The terms for a product's numerator and its denominator, which is None if it has none."""
        if isinstance(node, sx.Negate):
            numerator, denominator = self._ratio(node.operand, scope)
            return -numerator, denominator
        factors = node.operands if isinstance(node, sx.Multiply) else (node,)
        above = [self.number(f, scope) for f in factors if not isinstance(f, sx.Reciprocal)]
        below = [self.number(f.operand, scope) for f in factors if isinstance(f, sx.Reciprocal)]
        return tm.joined("times", above or [ONE]), tm.joined("times", below) if below else None

    def _over(self, above: Term, below: Term, node: Node, scope: LogicScope) -> Term:
        """The term for `above / below`, which needs `below != 0`, and for Coq no remainder."""
        ratio = make("over", above, below)
        is_a_fraction = above.op == below.op == "number" and above.name % (below.name or 1)
        if node.has_variables or is_a_fraction:
            self.only_for_z3("a fraction", node)
        self.require(relate(below, "!=", 0), ratio, sx.Tuple(node.span, ()), scope)
        self.require(relate(below * ratio, "=", above), ratio, node, scope, "whole numbers")
        return ratio

    def _power(self, node: sx.Power, scope: LogicScope) -> Term:
        """The term for a power, with the conditions on its base and its exponent."""
        is_read = not (node.base.has_variables and _may_cancel(node))
        base = self.number(node.base, scope if is_read else replace(scope, is_sure=False))
        exponent = self.whole(node.exponent, scope)
        power, is_natural = make("power", base, exponent), relate(0, "<=", exponent)
        if not node.has_variables:
            has_a_value = make("or", is_natural, relate(base, "!=", 0))
            self.require(has_a_value, power, node, scope, "fractions")
        if exponent.op == "negate" and exponent.args[0].op == "number":
            self.only_for_z3("a fraction", node)
        self.require(is_natural, power, node.exponent, scope, "whole numbers")
        return power

    def _applied(self, node: sx.Apply, scope: LogicScope) -> Term:
        """The term for a call of an operator, as the operator's file in `operators/` builds it."""
        name, number = node.function, partial(self.number, scope=scope)
        if name in self.gadget_values:
            return make(name, *map(number, node.operands))
        if not (translation := TRANSLATIONS.get(name)):
            raise Untranslated(node, "has no file in ilpc/proof/operators/")
        if translation.takes_syntax:
            ratio, require = partial(self._ratio, scope=scope), partial(self.require, scope=scope)
            return translation.term(WrittenCall(node, number, ratio, require))
        operands = list(map(number, node.operands))
        value = translation.term(*operands)
        if flaw := flaw_in(value, set(operands)):
            raise Untranslated(node, f"has a file in ilpc/proof/operators/ that {flaw}")
        if translation.divides:
            self.require(relate(operands[-1], "!=", 0), value, node.operands[-1], scope)
        return value

    def _fold(self, node: sx.Fold, scope: LogicScope) -> Term:
        """The term for a `sum`, `prod`, `min` or `max` over a loop."""
        inside, steps = self.loop(node.loop, scope)
        body = self.number(node.body, inside)
        first = steps[0] if self.gadget_values and node.function == "sum" else None
        if isinstance(first, tm.IndexRange) and first.low is first.high:
            return tm.substituted(total(steps[1:], body), {first.name: first.low})
        if node.function == "sum":
            return total(steps, body)
        if node.function == "prod":
            return reduce(_multiplied, reversed(steps), body)
        indices = inside.indices[len(scope.indices) :]
        guard = tm.joined("and", inside.guards[len(scope.guards) :])
        extreme = make("least" if node.function == "min" else "greatest", guard, body, name=indices)
        if not tm.ends_of(extreme):
            self.only_for_z3(f"a `{node.function}` over more than one plain range", node)
        has_steps = relate(total(steps, ONE), ">=", 1)
        self.require(has_steps, extreme, sx.Tuple(node.span, ()), scope)
        return extreme

    def may_be_text(self, node: Node) -> bool:
        """Whether the value of an expression may be a text and not a number."""
        match node:
            case sx.Index():
                return self._has_texts and node.is_text is not False
            case sx.Constant():
                return self._has_texts and node.name in self.texts_in
            case sx.OfSet():
                return self._has_texts and node.function == "member"
            case sx.If():
                return self.may_be_text(node.then) or self.may_be_text(node.otherwise)
        return isinstance(node, sx.Quoted)

    def formula(self, node: Node, scope: LogicScope) -> Term:
        """The logical formula for a condition of the spec. A number is true unless it is 0."""
        match node:
            case sx.Compare(operators=(relation,)):
                # Texts are ordered as a spec first meets them, which two specs need not share.
                if relation not in ("=", "!=") and all(map(self.may_be_text, node.operands)):
                    raise Unsupported("the order of texts", node.span)
                return make(relation, *(self.number(each, scope) for each in node.operands))
            case sx.Compare():
                return make("and", *self._short_circuit(list(_links(node)), "and", scope))
            case sx.Not():
                return make("not", self.formula(node.operand, scope))
            case sx.Logic(operator="and" | "or" | "->"):
                op = "implies" if node.operator == "->" else node.operator
                return make(op, *self._short_circuit(node.operands, op, scope))
            case sx.Logic(operator="<->"):
                return make("iff", *(self.formula(each, scope) for each in node.operands))
            case sx.Logic():
                each = [self.formula(operand, scope) for operand in node.operands]
                return by_halves(lambda *sides: make("not", make("iff", *sides)), each)
            case sx.Belongs():
                parts = (self.number(each, scope) for each in sx.parts_of(node.operands[0]))
                return self.member(list(parts), node.operands[1], scope)
            case sx.Fold(function="forall" | "exists"):
                inside, steps = self.loop(node.loop, scope)
                holds = self.formula(node.body, inside)
                if node.function == "exists":
                    return relate(total(steps, tm.truth(holds)), ">=", 1)
                return relate(total(steps, ONE - tm.truth(holds)), "<=", 0)
        return relate(self.number(node, scope), "!=", ZERO)

    def _short_circuit(self, parts: Sequence[Node], op: str, scope: LogicScope) -> list[Term]:
        """Translate the operands of an `and`, `or` or `implies` to formulas, in their order.

        An operand need only be defined where the others do not decide the result, as in `n = 0 or
        6/n > 1`, and its recorded conditions are guarded so. The constant operands come first, and
        each guards all that follow. A condition on variables is also guarded by each operand that
        has no such condition itself.
        """

        def leaves_open(place: int, part: Term) -> Term:
            """The formula that the part at `place` does not decide the connective by itself."""
            return part if op == "and" or (op == "implies" and not place) else make("not", part)

        if any(map(_hides_a_constant, parts)):
            scope = replace(scope, is_sure=False)
        read: dict[int, Term] = {}
        firsts = {}
        for place, part in sorted(enumerate(parts), key=lambda pair: pair[1].has_variables):
            first = len(self.conditions)
            read[place] = self.formula(part, scope)
            firsts[place] = range(first, len(self.conditions))
            if not part.has_variables:
                scope = scope.where(leaves_open(place, read[place]))
        for own in firsts.values():
            # Parts that guarded each other would prove nothing.
            others = tuple(
                leaves_open(at, read[at])
                for at, part in enumerate(parts)
                if part.has_variables
                and not any(self.conditions[c].has_variables for c in firsts[at])
            )
            for at in own:
                if (condition := self.conditions[at]).has_variables:
                    guards = (*condition.statement.guards, *others)
                    guarded = condition.statement._replace(guards=guards)
                    self.conditions[at] = condition._replace(statement=guarded)
        return [read[place] for place in range(len(parts))]


def _over_one_denominator(node: sx.Add) -> Node | None:
    """Rewrite a constant sum of fractions as one fraction, or give None if it is no such sum.

    `n/2 + n^2/2` is whole though its terms are not, so it is read as `(n + n^2)/2`.
    """

    def as_a_fraction(term: Node) -> tuple[Node, int]:
        """Split a summand into its numerator and its written whole denominator, which may be 1."""
        if isinstance(term, sx.Negate):
            above, below = as_a_fraction(term.operand)
            return sx.Negate(term.span, above), below
        *others, last = term.operands if isinstance(term, sx.Multiply) else (term,)
        divisor = last.operand if isinstance(last, sx.Reciprocal) and others else None
        if type(divisor) is sx.Number and divisor.value.denominator == 1 and divisor.value > 0:
            return sx.Multiply(term.span, tuple(others)), int(divisor.value)
        return term, 1

    parts, span = list(map(as_a_fraction, node.operands)), node.span
    if node.has_variables or sum(below > 1 for _, below in parts) < 2:
        return None
    common = math.lcm(*(below for _, below in parts))
    scaled = (
        above if below == common else sx.Multiply(span, (sx.Number(span, common // below), above))
        for above, below in parts
    )
    numerator = sx.Add(span, tuple(scaled))
    return sx.Multiply(span, (numerator, sx.Reciprocal(span, sx.Number(span, common))))


def _may_cancel(product: Node) -> bool:
    """Whether multiplying `product` out may drop a subexpression, as it drops `y` in `0 * x * y`.

    The compiler might then never evaluate it. That takes a factor 0, an exponent 0, or an operand
    that a sum has twice.
    """

    def operands(node: Node) -> Iterator[Node]:
        """Yield the leaves of a polynomial expression, other than written numbers."""
        if node.has_variables and isinstance(node, sx.Add | sx.Multiply | sx.Negate):
            for each in node.children():
                yield from operands(each)
        elif isinstance(node, sx.Power) and node.base.has_variables:
            yield from operands(node.base)
        elif not isinstance(node, sx.Number):
            yield node

    if isinstance(product, sx.Number):
        return product.value == 0
    if isinstance(product, sx.Power) and product.base.has_variables:
        is_positive = type(product.exponent) is sx.Number and product.exponent.value > 0
        return not is_positive or _may_cancel(product.base)
    if not (product.has_variables and isinstance(product, sx.Add | sx.Multiply | sx.Negate)):
        return False
    terms = list(operands(product)) if isinstance(product, sx.Add) else []
    return len(set(terms)) < len(terms) or any(map(_may_cancel, product.children()))


def _links(chain: sx.Compare) -> Iterator[Node]:
    """Split a chain such as `a <= b < c` into its single comparisons."""
    for place, relation in enumerate(chain.operators):
        yield sx.Compare(chain.span, chain.operands[place : place + 2], (relation,))


def _hides_a_constant(part: Node) -> bool:
    """Whether a formula has variables, and also a constant part that may decide the whole."""
    if isinstance(part, sx.Compare):
        inner = list(_links(part)) if len(part.operators) > 1 else []
    else:
        inner = list(part.children()) if isinstance(part, sx.Logic | sx.Not) else []
    return part.has_variables and any(not p.has_variables or _hides_a_constant(p) for p in inner)


def _multiplied(body: Term, step: Step) -> Term:
    """The product of `body` over one loop clause: a range, or a condition."""
    if isinstance(step, Term):
        return make("if", step, body, ONE)
    return make("prod", step.low, step.high, body, name=(step.name,))
