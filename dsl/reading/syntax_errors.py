"""Says what is wrong with a statement that does not parse, and how to mend it."""

import re
import unicodedata

from lark import Token

from ilpc.dsl.base.errors import Diagnostic, did_you_mean
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.reading.lines import CLOSING, KEYWORDS, OPENING, SOFT_KEYWORDS

_FROM_LATEX = {
    "le": "<=", "leq": "<=", "leqslant": "<=", "ge": ">=", "geq": ">=", "geqslant": ">=",
    "ne": "!=", "neq": "!=", "lt": "<", "gt": ">", "cdot": "*", "times": "*", "in": "in",
    "forall": "for", "land": "and", "wedge": "and", "lor": "or", "vee": "or", "lnot": "not",
    "neg": "not", "to": "->", "implies": "->", "Rightarrow": "->", "rightarrow": "->",
    "iff": "<->", "Leftrightarrow": "<->", "leftrightarrow": "<->", "bmod": "mod",
    "sum": "sum(x[i] for i in 1..n)", "prod": "prod(x[i] for i in 1..n)", "frac": "a/b",
    "notin": "not in", "oplus": "xor", "cup": "union(A, B)", "exists": "exists(x[i] for i in 1..n)",
    "dots": "..", "ldots": "..", "log": "log2(n)",
}  # fmt: skip
_LAYOUT_IN_LATEX = r"q?quad|left|right|[bB]igg?[lr]?|nonumber|limits|\w+style"
_FROM_OTHER_LANGUAGES = {
    "<=>": "<->", "...": "..", "=<": "<=", "=>": "->` or `>=", "<>": "!=", "~=": "!=",
    "/=": "!=", "&&": "and", "||": "or", "/\\": "and", "\\/": "or", "//": "div", ":=": "=",
    "%": "mod", "&": "and", "|": "abs(x)` or `or", "!": "not", "~": "not", "…": "..", "÷": "/",
    "∑": "sum(x[i] for i in 1..n)",
    "∃": "exists(x[i] = 1 for i in 1..n)", "∪": "union(A, B)", "∅": "{}",
    "'": '"',
}  # fmt: skip
# Habits from other languages, as they read with a space between tokens, and what to write.
_BY_EXAMPLE = (
    (r"^(forall|for|∀) ", "put the loop last: `x[i] <= 1 for i in 1..n`"),
    (r"^(min|max) \w", "write `minimize` or `maximize`"),
    (r"^(subject to|constraint \w|s \. t \.)", "a constraint needs no keyword"),
    (r"^return \w", "a gadget with a value is `gadget f(a) = a + 1`"),
    (r"^from \w+ import", 'write `import name` for the library, or `import "file"`'),
    (r"^(minimize|maximize) \w+ :", "an objective has no label"),
    (r"^each .* used (?!.* times?$)", "write `each x used 2 times`"),
    (r"\S (?<![=(,] )union (?!\()", "write `union(A, B)`"),
    (r"\S (cross|product) \S", "write `{(a, b) for a in A, b in B}`"),
    (r"\S (diff|inter|intersect) \S", "write `{a for a in A where a in B}`, or `not in`"),
    (r"\{ ([^{}]* , )?[^\W\d]\w* [^\W\d]\w* [,}]", "put a text with spaces in quotes"),
    (r"^set of ", "write `set Name`, or `set Name = {1, 2}`"),
    (r"\{ [^{}]* \| .* in ", "write a derived set as `{i for i in 1..n where …}`"),
    (r"\bwhere [^()\[\]]* , (?!\w+ in )", "join conditions with `and`"),
    (r"\bfor \w+ , \w+ in ", "write `for i in 1..n, j in 1..n`, or `for (i, j) in Pairs`"),
    (r"\bfor .* in .* if (?!.*\bthen\b)", "a loop's condition starts with `where`"),
    (r"\w \[ [^\[\]]* \] \[", "write all indices in one bracket: `x[1, 2]`"),
    (r"^[^']*\w '( [^']*)?$", "a name has no prime: call it `x_prime`"),
    (r"[^\W\d] \. [^\W\d]", "a gadget's variable is its own; pass one in to use it outside"),
)
_STATEMENT_WORDS = SOFT_KEYWORDS | {"param", "let", "assert", "var", "minimize", "maximize"}
_EXPECTED = {
    "NUMBER": "an expression", "_THEN": "`then`", "_ELSE": "`else`", "_DOTS": "`..`",
    "CLOSE": "`)`", "CLOSE_SQUARE": "`]`", "CLOSE_SET": "`}`", "_IN": "`in`", "_OPEN_BLOCK": "`{`",
    "STRING": "a text in quotes", "NAME": "a name", "EQ": "`=`",
}  # fmt: skip


def token_span(source: Source, token: Token) -> Span:
    return Span(source, token.start_pos or 0, token.end_pos or 0)


def explain(source: Source, tokens: list[Token], position: int, accepted: set[str]) -> Diagnostic:
    """The error for a statement in which `tokens[position]`, or its end, was not expected.

    `accepted` has the types of token that could have stood there. A habit from another language
    gets a fix that says what to write instead.
    """
    found = _diagnose(source, tokens, position, accepted)
    words = " ".join(token.value for token in tokens[max(0, position - 30) : position + 30])
    for example, fix in _BY_EXAMPLE:
        if re.search(example, words) and "LaTeX" not in found.message:
            unexpected = f"unexpected `{found.span.text[:40]}`" if found.span else ""
            is_misjudged = found.message.startswith(("an operator", "`"))
            return Diagnostic(unexpected if is_misjudged else found.message, found.span, fix)
    return found


def _diagnose(source: Source, tokens: list[Token], position: int, accepted: set[str]) -> Diagnostic:
    """The syntax error as judged from the unexpected token, its neighbours and the brackets."""
    expected = next((words for kind, words in _EXPECTED.items() if kind in accepted), None)
    unclosed = _unclosed_bracket(tokens)
    if unclosed and (position == len(tokens) or tokens[position].line != tokens[position - 1].line):
        return Diagnostic(f"this `{unclosed}` is never closed", token_span(source, unclosed))
    if position == len(tokens):
        end = token_span(source, tokens[-1]).end
        fix = None
        if tokens[0].type == "VAR" and "_IN" in accepted:
            expected, fix = "a domain", "add `in low..high`, `binary` or `integer`"
        elif "_ELSE" in accepted:
            fix = "a constraint that holds under a condition is `condition -> constraint`"
        message = f"the statement ends where {expected or 'more'} should follow"
        return Diagnostic(message, Span(source, end, end + 1), fix)
    token = tokens[position]
    span = token_span(source, token)
    if known := _diagnose_notation(span) or _diagnose_slip(span, tokens, position, accepted):
        return known
    if token.type == "OTHER":
        name = unicodedata.name(token, "a control character").lower()
        return Diagnostic(f"unexpected character `{token}` (U+{ord(token):04X}, {name})", span)
    if token.type in CLOSING and not _unclosed_bracket(tokens[:position]):
        return Diagnostic(f"this `{token}` closes no bracket", span)
    wanted = f"; expected {expected}" if expected and "$END" not in accepted else ""
    return Diagnostic(f"unexpected `{token[:40]}`{wanted}", span)


def _unclosed_bracket(tokens: list[Token]) -> Token | None:
    """The last opening bracket among `tokens` that is never closed, or None."""
    stack = []
    for token in tokens:
        if token.type in OPENING:
            stack.append(token)
        elif token.type in CLOSING and stack:
            stack.pop()
    return stack[-1] if stack else None


def _diagnose_notation(span: Span) -> Diagnostic | None:
    """The error if `span` is LaTeX, a foreign operator, bad UTF-8 or an open quote. Else None."""
    text = span.source.text
    if command := re.match(r"\\([A-Za-z]+)", text[span.start : span.start + 40]):
        is_layout = re.fullmatch(_LAYOUT_IN_LATEX, command[1])
        fix = "take it out" if is_layout else f"write `{_FROM_LATEX.get(command[1], command[1])}`"
        place = span._replace(end=span.start + len(command[0]))
        return Diagnostic(f"`{command[0]}` is LaTeX", place, fix)
    for theirs, ours in _FROM_OTHER_LANGUAGES.items():
        start = text.find(theirs, max(0, span.start - len(theirs) + 1), span.start + len(theirs))
        if start >= 0 and len(theirs) >= len(span.text):
            comment = ", or `#` to start a comment" if theirs in ("//", "%") else ""
            place = Span(span.source, start, start + len(theirs))
            return Diagnostic(f"`{theirs}` is not an operator", place, f"write `{ours}`{comment}")
    if span.text == "\ufffd":
        return Diagnostic("this character is not valid UTF-8", span, "save the file as UTF-8")
    if span.text in ('"', "“"):
        return Diagnostic("this quote is never closed", span)
    return None


def _diagnose_slip(
    span: Span, tokens: list[Token], position: int, accepted: set[str]
) -> Diagnostic | None:
    """The error for a common slip, such as a keyword as a name or a missing `*`. Else None."""
    token, previous = tokens[position], tokens[max(0, position - 1)]
    if token in KEYWORDS and "NAME" in accepted and "NUMBER" not in accepted:
        return Diagnostic(f"`{token}` is a keyword, not a name", span, f"call it `{token}_`")
    if token == "{" and position:
        fix = "write subscripts as `x[i+1]`, exponents as `2^(i+1)` and ranges as `0..1`"
        return Diagnostic("unexpected `{`", span, fix)
    if "_ELSE" in accepted and token.type in ("EQ", "UNEQUAL"):
        fix = "write `condition -> constraint`, or put each branch in brackets"
        return Diagnostic("a branch of `if` is an expression", span, fix)
    if not position or token.type not in ("NAME", "NUMBER", "_OPEN") or "SCALE" not in accepted:
        return None
    if position == 1 and (keyword := did_you_mean(previous, sorted(_STATEMENT_WORDS))):
        place = token_span(span.source, previous)
        return Diagnostic(f"`{previous[:40]}` does not start a statement", place, keyword)
    left = previous[:40] if previous.type in ("NAME", "NUMBER") else f"…{previous}"
    right = "(…)" if token == "(" else token[:40]
    message = f"an operator is missing before `{token[:40]}`"
    return Diagnostic(message, span, f"to multiply, write `{left}*{right}`")
