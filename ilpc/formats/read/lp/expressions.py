"""Reads the sums, numbers and comparisons of an LP file."""

from itertools import count

from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.numbers import Exact, Extended, divide
from ilpc.formats.read.imported.model import ImportedModel
from ilpc.formats.read.imported.parts import Ends, Expression, ends_of
from ilpc.formats.read.lp.tokens import SECTIONS, Token, tokens

NO_ENDS: Ends = (None, None)
_INFINITY_WORDS = ("inf", "infinity")


class Cursor:
    """A position in the tokens of an LP file, with methods that read from there into `model`."""

    def __init__(self, model: ImportedModel, takes_plain_entries: bool) -> None:
        """Cut the model's LP text into tokens, and start at the first.

        With `takes_plain_entries`, the simply written entries that open a section are one token,
        for speed.
        """
        self.model = model
        self.tokens = tokens(model, takes_plain_entries)
        self.position = 0

    def peek(self, ahead: int = 0) -> Token:
        """The token that is `ahead` places after the cursor, which does not move."""
        return self.tokens[self.position + ahead]

    def sees(self, *kinds: str) -> bool:
        """Whether the next tokens are of these kinds, in this order."""
        return all(self.peek(ahead).kind == kind for ahead, kind in enumerate(kinds))

    def accept(self, kind: str) -> Token | None:
        """Consume and return the next token if it is of this kind, and else return None."""
        token = self.tokens[self.position]
        if token.kind != kind:
            return None
        self.position += 1
        return token

    def take(self, kind: str, wanted: str) -> Token:
        """Consume the next token, which must be of this kind. `wanted` names it in the error."""
        if token := self.accept(kind):
            return token
        raise self.unexpected(wanted)

    def unexpected(self, wanted: str) -> IlpcError:
        """The error for finding the next token where `wanted` should be."""
        token = self.peek()
        if token.kind == "times" and self.peek(-1).kind == "number":
            return error("a coefficient takes no `*` in an LP file", token.span, "write `3 x`")
        if self.peek(1).kind == "colon" and token.text.lower() in ("max", "min"):
            return error("this is lp_solve's format, and ilpc reads CPLEX LP", token.span)
        if token.kind in ("times", "power"):
            message = "a quadratic term has two factors, and stands in brackets"
            return error(message, token.span, "write `[ 3 x * y + x ^ 2 ]`")
        found = f"`{token.text[:40]}`" if token.text else "the end of the file"
        return error(f"expected {wanted}, not {found}", token.span)

    def at_section(self) -> bool:
        """Whether the next token is a section's heading, or the end of the file."""
        return self.peek().kind in SECTIONS or self.peek().kind == "eof"

    def starts_a_line(self, ahead: int = 0) -> bool:
        """Whether the token `ahead` places on is the first of its line, or the end of the file."""
        gap = self.peek(ahead - 1).span.end, self.peek(ahead).span.start
        return self.peek(ahead).kind == "eof" or self.model.source.text.find("\n", *gap) >= 0

    def at_label(self) -> bool:
        """Whether a label and its colon come next."""
        return self.peek(1).kind == "colon" and self.peek().kind in ("name", "number")

    def read_label(self) -> str | None:
        """Read `label:` if it comes next, and return the label."""
        if not self.at_label():
            return None
        self.position += 2
        return self.peek(-2).text

    def read_variable(self) -> Token:
        """Read a column's name, and add the column to the model if it is new."""
        name = self.take("name", "a variable")
        self.model.column(name.text, name.span)
        return name

    def read_signs(self) -> int:
        """Read any run of `+` and `-`, and return their product, 1 or -1."""
        sign = 1
        while token := self.accept("sign"):
            sign = -sign if token.text == "-" else sign
        return sign

    def read_number(self) -> Exact:
        """Read a number with no sign, exactly."""
        token = self.take("number", "a number")
        return self.model.number(token.text, token.span)

    def read_expression(self, is_objective: bool = False) -> Expression:
        """Read a sum of terms, constants and bracketed products. It may be empty."""
        result = Expression(self.peek().span)
        goes_on = self.peek().kind in ("sign", "name", "number", "open")
        while goes_on:
            coefficient: Exact = self.read_signs()
            has_number = self.peek().kind == "number"
            if has_number:
                coefficient *= self.read_number()
            if self.peek().kind == "open":
                self.read_products(result, coefficient, is_objective)
            elif has_number and (self.peek().kind != "name" or self.peek(1).kind == "colon"):
                result.constant += coefficient
            else:
                result.add(self.read_variable().text, coefficient)
            goes_on = self.peek().kind == "sign"
        return result

    def read_products(self, result: Expression, scale: Exact, is_objective: bool) -> None:
        """Read `[ 2 x * y - x ^ 2 ]` with any `/ 2`, and add `scale` times that to `result`."""
        self.take("open", "`[`")
        found: list[tuple[str, str, Exact]] = []
        while self.peek().kind == "sign" or not (found or self.peek().kind == "close"):
            coefficient = self.read_signs() * (self.read_number() if self.sees("number") else 1)
            first = second = self.read_variable().text
            if not self.accept("power"):
                self.take("times", "`*` or `^`")
                second = self.read_variable().text
            elif self.read_number() != 2:
                raise error("the only power in an LP file is 2", self.peek(-1).span)
            found.append((first, second, coefficient))
        close = self.take("close", "`]`")
        if close.text.endswith("/"):
            if self.read_number() != 2:
                raise error("quadratic terms can only be divided by 2", self.peek(-1).span)
            scale = divide(scale, 2)
        elif is_objective and found:
            message = "with no `/ 2`, these terms are read as they stand, though CPLEX halves them"
            self.model.warn("such brackets", message, close.span, "double them, and add `/ 2`")
        for first, second, coefficient in found:
            result.add_product(first, second, coefficient * scale)

    def read_value(self) -> Extended:
        """Read a signed bound or right-hand side, which may be infinite."""
        sign = self.read_signs()
        is_word = self.peek().text.lower() in _INFINITY_WORDS
        token = self.take("name" if is_word else "number", "a number")
        return self.model.bound(token.text, token.span) * sign

    def past_signs(self, start: int = 0) -> int:
        """The distance from the cursor to the next token that is not `+` or `-`.

        The search begins `start` tokens ahead, and the cursor does not move.
        """
        return next(ahead for ahead in count(start) if self.peek(ahead).kind != "sign")

    def read_leading_end(self) -> Ends:
        """Read the `3 <=` of `3 <= x` if it comes next, and return its (lower, upper) limits.

        Here that is (3, None). If there is no such prefix, nothing is read, and both are None.
        """
        first = self.past_signs()
        token = self.peek(first)
        is_value = token.kind == "number" or token.text.lower() in _INFINITY_WORDS
        if not is_value or self.peek(first + 1).kind != "sense":
            return NO_ENDS
        last = self.past_signs(first + 2)
        if self.peek(last).kind == "number" and self.starts_a_line(last + 1):
            # Constants alone, as in `0 >= 1`, or a column that is called `inf`.
            return NO_ENDS
        value = self.read_value()
        return ends_of(self.take("sense", "").text, value)[::-1]

    def read_both_ends(self, before: Ends) -> Ends:
        """Read the `<= 5` that ends `3 <= x <= 5`, and return the (lower, upper) limits on x.

        `before` holds the limits from the left of the expression. If it has one, the comparison on
        the right is optional.
        """
        if self.peek().kind != "sense" and before != NO_ENDS:
            return before
        sense = self.take("sense", "`<=`, `>=` or `=`")
        after = ends_of(sense.text, self.read_value())
        if any(old is not None and new is not None for old, new in zip(before, after, strict=True)):
            raise error("the two comparisons must point the same way", sense.span)
        low, high = (old if new is None else new for old, new in zip(before, after, strict=True))
        return low, high
