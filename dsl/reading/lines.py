"""Cuts the token stream into statements, and marks labels and statement keywords."""

from collections.abc import Iterable, Iterator
from itertools import takewhile

from lark import Token

# For each operator: the kind of token that the parser sees, and its plain spelling.
OPERATORS = {
    "PLUS": ("SIGN", "+"), "MINUS": ("SIGN", "-"), "EQ": ("EQ", "="),
    "TIMES": ("SCALE", "*"), "SLASH": ("SCALE", "/"),
    "DIV": ("SCALE", "div"), "MOD": ("SCALE", "mod"),
    "NE": ("UNEQUAL", "!="), "LE": ("UNEQUAL", "<="), "LT": ("UNEQUAL", "<"),
    "GE": ("UNEQUAL", ">="), "GT": ("UNEQUAL", ">"),
}  # fmt: skip
LEXED_ONLY = ("NEWLINE", "CLOSE_BLOCK", "OTHER", *OPERATORS)
OPENING = {"_OPEN": "CLOSE", "_OPEN_SQUARE": "CLOSE_SQUARE", "_OPEN_SET": "CLOSE_SET"}
CLOSING = frozenset(OPENING.values())
TYPESET_SIGNS = {
    sign: kind
    for kind, signs in {
        "LE": "≤⩽≦",
        "GE": "≥⩾≧",
        "NE": "≠",
        "TIMES": "·×⋅∙∗",
        "MINUS": "−–",
        "_IN": "∈∊",
        "_FOR": "∀",
        "_AND": "∧",
        "OR": "∨⊕⊻",
        "NOT": "¬",
        "_IMPLIES": "→⇒⟶⟹",
        "_IFF": "↔⇔⟷⟺",
        "STAR": "★⋆",
    }.items()
    for sign in signs
}
KEYWORDS = frozenset(
    {"param", "let", "assert", "var", "minimize", "maximize", "if", "then", "else"}
    | {"for", "in", "where", "not", "and", "or", "div", "mod"}
)
# Keywords only as a statement's first word, so that they stay usable as names.
SOFT_KEYWORDS = frozenset({"import", "gadget", "claim", "tex", "pack", "set"})
PACK_KEYWORDS = frozenset({"total", "guess", "each", "encode", "decode", "sample"})

_STATEMENT_KEYWORDS = frozenset({"PARAM", "LET", "ASSERT", "VAR", "MINIMIZE", "MAXIMIZE"})
_JOINS_PREVIOUS_LINE = frozenset(
    {"_FOR", "_WHERE", "_THEN", "_ELSE", "_AND", "OR", "_IMPLIES", "_IFF", "_OPEN_BLOCK"}
    | {*OPERATORS, "_POWER", "_IN", "_DOTS"} - {"MINUS"}
)
_JOINS_ONLY_NEXT_LINE = {"MINUS", "NOT", "IF", "_COMMA", "COLON", "MINIMIZE", "MAXIMIZE"}
_JOINS_NEXT_LINE = (_JOINS_PREVIOUS_LINE - {"_OPEN_BLOCK"}) | _JOINS_ONLY_NEXT_LINE
_LAYOUT = frozenset({"NEWLINE", "_OPEN_BLOCK", "CLOSE_BLOCK", "OTHER"})
_STARTS_OPERAND = frozenset({"NAME", "NUMBER", "STRING", "NOT", "IF", "_OPEN"})
_ENDS_OPERAND = frozenset({"NAME", "NUMBER", "STRING", *CLOSING})
_AFTER_A_LAST_COMMA = frozenset({"CLOSE_SQUARE", "CLOSE_SET", "_FOR"})


def statements(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """Split a file's tokens into one list for each statement, joining continued lines.

    The `{` of a block ends a statement, and its `}` is a statement of its own.
    """
    statement: list[Token] = []
    open_brackets = 0
    for line, ended, in_braces in _physical_lines(tokens):
        if statement and line and not _continues(statement, line, open_brackets, in_braces):
            yield statement
            statement, open_brackets = [], 0
        for token in line:
            # As in `[1, 2,]` and `x[j] ≤ 1, ∀ j`.
            if token.type in _AFTER_A_LAST_COMMA and statement and statement[-1] == ",":
                statement.pop()
            statement.append(token)
            open_brackets += (token.type in OPENING) - (token.type in CLOSING)
        if ended and statement:
            yield statement
            statement, open_brackets = [], 0
    if statement:
        yield statement


def mark_first_word(statement: list[Token], in_pack: bool) -> list[Token]:
    """Return a statement's tokens, with a label or a keyword at its start marked for the parser.

    A label such as `cap:` or `cap*:` becomes one LABEL token. A word such as `claim`, which may
    also be a name, gets its keyword's token type if it is used as one. With `in_pack`, so do the
    keywords of a `pack` block.
    """
    first = statement[0]
    if length := _label_length(statement):
        label = first.update("LABEL", f"{first.value}*" if length == 3 else first.value)
        return [label, *statement[length:]]
    if first.type == "NAME" and len(statement) > 1:
        is_soft = first in SOFT_KEYWORDS and statement[1].type in _STARTS_OPERAND
        if first == "set":
            is_soft = _declares_a_set(*statement[1:3])
        is_header = first == "pack" and statement[-1].type == "_OPEN_BLOCK"
        if is_soft or is_header or (in_pack and first in PACK_KEYWORDS):
            first.type = first.upper()
    return statement


def _declares_a_set(name: Token, after: Token | None = None) -> bool:
    """Whether the tokens after a leading `set` declare one, unlike `set(x)` and `set xor b`."""
    is_an_operand = after is not None and after.type in _STARTS_OPERAND and after != "of"
    return name.type == "NAME" and not (name == "xor" and is_an_operand)


def group_operators(statement: list[Token]) -> list[Token]:
    """Retype the operator tokens in place by precedence level, and return the statement.

    For example, `+` and `-` both get the type SIGN. Each operator also gets its plain ASCII
    spelling.
    """
    before = ""
    for token in statement:
        if token.type in OPERATORS:
            token.type, token.value = OPERATORS[token.type]
        elif token == "xor" and before in _ENDS_OPERAND and statement[0].type != "EACH":
            token.type = "OR"
        before = token.type
    return statement


def _physical_lines(tokens: Iterable[Token]) -> Iterator[tuple[list[Token], bool, bool]]:
    """Split the tokens into lines, and retype typeset signs and the braces of sets.

    Yields each line's tokens, whether the line surely ends its statement, and whether it starts
    inside a set's braces.
    """
    line: list[Token] = []
    last: Token | None = None
    open_sets, in_braces = 0, False
    for token in tokens:
        kind = token.type
        if kind not in _LAYOUT:
            line.append(token)
            if open_sets and kind in _STATEMENT_KEYWORDS:
                open_sets = 0
        elif kind == "NEWLINE":
            yield line, token == ";", in_braces
            open_sets = 0 if token == ";" else open_sets
            line, in_braces = [], open_sets > 0
            continue
        elif kind == "_OPEN_BLOCK" and not open_sets and _may_open_a_block(last, line):
            yield [*line, token], True, in_braces
            line = []
        elif kind == "CLOSE_BLOCK" and not open_sets:
            yield line, True, in_braces
            yield [token], True, False
            line = []
        elif kind != "OTHER":
            token.type = "_OPEN_SET" if kind == "_OPEN_BLOCK" else "CLOSE_SET"
            open_sets += 1 if kind == "_OPEN_BLOCK" else -1
            line.append(token)
        elif token == "∉":
            line += token.update("NOT"), token.update("_IN")
        else:
            token.type = TYPESET_SIGNS.get(token, kind)
            line.append(token)
        last = token
    yield line, True, in_braces


def _may_open_a_block(before: Token | None, line: list[Token]) -> bool:
    """Whether a `{` after the token `before` opens a block, unlike in `x_{i}` or `in {0, 1}`."""
    if before is None or (line and before.endswith("_") and line[0] != "pack"):
        return False
    return before.type in ("CLOSE", "CLOSE_SQUARE", "NAME", "NUMBER", "STRING")


def _continues(
    statement: list[Token], line: list[Token], open_brackets: int, in_braces: bool
) -> bool:
    """Whether the tokens of `line` belong to the `statement` that was begun before it."""
    # A keyword or a label always starts a statement, so an open bracket spoils only its own.
    if line[0].type in _STATEMENT_KEYWORDS or (_label_length(line) and not in_braces):
        return False
    return (
        open_brackets > 0
        or statement[-1].type in _JOINS_NEXT_LINE
        or line[0].type in _JOINS_PREVIOUS_LINE
        or _is_cut_at_xor(statement, line)
    )


def _is_cut_at_xor(statement: list[Token], line: list[Token]) -> bool:
    """Whether the line break before `line` is next to an `xor` that is an operator, not a name.

    A name is never followed by an operand, and follows one only in `import xor` and its like.
    """
    if line[0] == "xor":
        return len(line) > 1 and line[1].type in _STARTS_OPERAND - {"_OPEN"}
    # In a run of `xor`s, names and operators take turns.
    count = len(list(takewhile("xor".__eq__, reversed(statement))))
    before = statement[:-count]
    # A line that ends in `encode xor` goes on, as it does for any other name.
    is_named = len(before) == 1 and before[0] in SOFT_KEYWORDS | (PACK_KEYWORDS - {"encode"})
    follows_an_operand = bool(before) and before[-1].type in _ENDS_OPERAND and not is_named
    return count > 0 and count % 2 == follows_an_operand


def _label_length(tokens: list[Token]) -> int:
    """How many tokens a leading label takes: 2 for `cap:`, 3 for `cap*:`, and 0 for none."""
    match [token.type for token in tokens[:3]]:
        case ["NAME" | "NUMBER", "COLON", *_]:
            return 2
        case ["NAME" | "NUMBER", "TIMES" | "STAR", "COLON"]:
            return 3
    return 0
