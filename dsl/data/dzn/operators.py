"""MiniZinc's operators and functions, on values that are known."""

import operator
from collections.abc import Callable, Sequence
from itertools import groupby

from ilpc.dsl.base.errors import Diagnostic, error
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.numbers import Exact, bit_length, divide, fast, is_whole, power, power_bits
from ilpc.dsl.base.source import Span
from ilpc.dsl.data.dzn import sets
from ilpc.dsl.data.dzn.arrays import DznArray, Value, plain_array
from ilpc.dsl.data.dzn.parsing import WRITE_IT_OUT
from ilpc.dsl.data.known import NoValue, key_of
from ilpc.dsl.tree.syntax import Interval, Members, Node, Number, Word, interval

RANGES = ("..", "..<", "<..", "<..<")
SYNONYMS = {"∪": "union", "∩": "intersect", "−": "-", "==": "="}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS = {"=": operator.eq, "!=": operator.ne, **_ORDERS}
_OF_SETS = ("union", "intersect", "diff", "symdiff")
# Loosest first. Each binds from the left, `^` too.
_LEVELS = (
    ("\\/",), ("/\\",), _COMPARISONS, ("in",), _OF_SETS, RANGES, ("+", "-"),
    ("*", "/", "div", "mod"), ("^",), ("++",),
)  # fmt: skip
BINDING = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs}
_ARITHMETIC: dict[str, Callable[[Exact, Exact], Exact]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": divide,
    "/\\": min,
    "\\/": max,
}


class Operators:
    """Applies MiniZinc's operators and functions to values, and checks the operands' types."""

    def __init__(self, enums: sets.Enums, meter: Meter) -> None:
        self._enums, self._meter = enums, meter

    def number(self, value: Value) -> Exact:
        """The number that `value` is. Any other value is an error."""
        if isinstance(value, Number):
            return value.value
        raise self._mismatch(value, "a number")

    def integer(self, value: Value) -> int:
        """The integer that `value` is. Any other value is an error."""
        if not is_whole(number := self.number(value)):
            raise error("expected an integer", value.span)
        return number.numerator

    def set(self, value: Value) -> Node:
        """Return `value`, or raise an error if it is no set."""
        if isinstance(value, Members | Interval):
            return value
        raise self._mismatch(value, "a range or a set in braces")

    def elements(self, value: Value) -> Sequence[Value]:
        """The values of an array, or the members of a set."""
        if isinstance(value, DznArray):
            return value.values
        if isinstance(value, Members | Interval):
            return sets.member_list(value, self._meter)
        raise self._mismatch(value, "a list or a set")

    def _mismatch(self, value: Value, expected: str) -> Exception:
        """The error that `value` is not of the `expected` type, for the caller to raise.

        If `value` is a name that nothing defines, the error is a `NoValue` that says so.
        """
        if isinstance(value, Word) and not value.is_quoted and value.text not in self._enums:
            message = f"`{value.text[:40]}` has no value, in the spec or in its data"
            return NoValue(Diagnostic(message, value.span, "declare it, or write out its value"))
        return error(f"expected {expected}", value.span)

    def apply_chain(self, signs: Sequence[str], operands: Sequence[Value], span: Span) -> Value:
        """Evaluate `a + b - c` and its like: operators of one precedence level, from the left."""
        result = operands[0]
        for sign, steps in groupby(zip(signs, operands[1:], strict=True), lambda step: step[0]):
            following = [operand for _, operand in steps]
            # All at once, since a file may write a set as a union of thousands of ranges.
            if sign == "union":
                result = sets.union_of(map(self.set, [result, *following]), self._enums, span)
            elif sign == "++":
                result = self._concatenate([result, *following], span)
            else:
                for operand in paced(following):
                    result = self._apply(sign, result, operand, span)
        return result

    def _concatenate(self, parts: list[Value], span: Span) -> Value:
        """Evaluate `a ++ b ++ …`, which joins lists or sets of names."""
        if all(isinstance(part, Members) for part in parts):
            return sets.union_of(map(self.set, parts), self._enums, span)
        lists = [p.values for p in parts if isinstance(p, DznArray) and len(p.axes) == 1]
        if len(lists) < len(parts):
            raise error("`++` joins lists, or sets of names", span, WRITE_IT_OUT)
        self._meter.steps(sum(map(len, lists)), span)
        return plain_array(span, [value for values in lists for value in values])

    def _apply(self, sign: str, left: Value, right: Value, span: Span) -> Value:
        """Evaluate `left sign right`, for any binary operator other than `union` and `++`."""
        if sign in _OF_SETS:
            return sets.combine(sign, self.set(left), self.set(right), self._enums, self._meter)
        if sign in RANGES:
            return self._range(sign, left, right, span)
        if sign == "in":
            return Number(span, int(self._contains(self.set(right), left)))
        if sign in _COMPARISONS:
            return Number(span, int(_COMPARISONS[sign](*self._ranks([left, right]))))
        result = fast(self._arithmetic(sign, left, right, span))
        self._meter.bits(bit_length(result), 1, span)
        return Number(span, result)

    def _arithmetic(self, sign: str, left: Value, right: Value, span: Span) -> Exact:
        """The number `left sign right`, for an arithmetic or a logical operator."""
        first, second = self.number(left), self.number(right)
        if sign in ("/", "div", "mod") and not second:
            raise error("division by zero", right.span)
        if sign in _ARITHMETIC:
            return _ARITHMETIC[sign](first, second)
        if sign == "^":
            if (exponent := self.integer(right)) < 0:
                raise error("a negative exponent is not read", right.span, WRITE_IT_OUT)
            self._meter.bits(power_bits(first, exponent), 1, span)
            return power(first, exponent)
        # MiniZinc rounds towards zero, where a spec rounds down.
        dividend, divisor = self.integer(left), self.integer(right)
        quotient = abs(dividend) // abs(divisor) * (1 if (dividend < 0) == (divisor < 0) else -1)
        return quotient if sign == "div" else dividend - quotient * divisor

    def _range(self, sign: str, first: Value, last: Value, span: Span) -> Node:
        """The set `first..last` of integers or of an enum's names. A `<` leaves out that end."""
        skips_first, skips_last = sign.startswith("<"), sign.endswith("<")
        if isinstance(first, Word) and isinstance(last, Word) and first.text in self._enums:
            names = self._enums.between(first, last, span)
            return Members(span, tuple(names[skips_first : len(names) - skips_last]))
        low, high = self.integer(first) + skips_first, self.integer(last) - skips_last
        return Interval(span, (Number(first.span, low), Number(last.span, high)))

    def _contains(self, members: Node, element: Value) -> bool:
        """Whether `element` is in the set `members`."""
        if (runs := sets.runs(members)) == []:
            return False
        if runs:
            number = self.number(element)
            return is_whole(number) and any(low <= number <= high for low, high in runs)
        self._ranks([element])
        return isinstance(element, Node) and key_of(element) in map(key_of, members.children())

    def _ranks(self, values: Sequence[Value]) -> Sequence[Exact]:
        """Numbers that compare as the values do: the values, or their places in their enum."""
        names = [value.text for value in values if isinstance(value, Word)]
        ranks = self._enums.ranks(names, values[0].span) if len(names) == len(values) else None
        return ranks or [self.number(value) for value in paced(values)]

    def prefixed(self, sign: str, operand: Value, span: Span) -> Number:
        """Evaluate `-operand`, `+operand` or `not operand`."""
        number = self.number(operand)
        if sign == "not":
            return Number(span, int(not number))
        return Number(span, number if sign == "+" else -number)

    def call(self, function: str, arguments: Sequence[Value], span: Span) -> Value:
        """Evaluate a built-in function such as `card`, `sum` or `max`. Others are an error."""
        match function, arguments:
            case "card", [members]:
                return Number(span, sets.size(self.set(members)))
            case "length", [array]:
                return Number(span, len(self.elements(array)))
            case "abs", [number]:
                return Number(span, max(self.number(number), -self.number(number)))
            case "bool2int" | "int2float", [number]:
                return Number(span, self.number(number))
            case "sum", [array]:
                return Number(span, fast(sum(map(self.number, paced(self.elements(array))))))
            case "min" | "max", [_] | [_, _]:
                return self._min_or_max(function, arguments, span)
            case "set2array" | "array1d", [array]:
                return plain_array(span, self.elements(array))
            case "reverse", [array]:
                return plain_array(span, self.elements(array)[::-1])
            case "anon_enum", [count]:
                return interval(1, self.integer(count), span)
        raise error(f"`{function[:40]}` is not read in a .dzn file", span, WRITE_IT_OUT)

    def _min_or_max(self, function: str, arguments: Sequence[Value], span: Span) -> Value:
        """Evaluate `min` or `max`, of two values or of one array or set."""
        first = arguments[0]
        if len(arguments) == 1 and isinstance(first, Interval) and sets.size(first):
            return first.operands[-1 if function == "max" else 0]
        values = self.elements(first) if len(arguments) == 1 else arguments
        if not values:
            raise error(f"`{function}` of nothing", span)
        ranks = self._ranks(values)
        return values[ranks.index(max(ranks) if function == "max" else min(ranks))]
