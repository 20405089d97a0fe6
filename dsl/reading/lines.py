"""Cuts the token stream into statements, and marks labels and statement keywords."""

from collections.abc import Iterable, Iterator

from lark import Token

# For each operator: the kind of token that the parser sees, and its plain spelling.
OPERATORS = {
    "PLUS": ("SIGN", "+"), "MINUS": ("SIGN", "-"), "EQ": ("EQ", "="),
    "TIMES": ("SCALE", "*"), "SLASH": ("SCALE", "/"),
    "DIV": ("SCALE", "div"), "MOD": ("SCALE", "mod"),
    "NE": ("UNEQUAL", "!="), "LE": ("UNEQUAL", "<="), "LT": ("UNEQUAL", "<"),
    "GE": ("UNEQUAL", ">="), "GT": ("UNEQUAL", ">"),
}  # fmt: skip
LEXED_ONLY = ("NEWLINE", "COLON", "CLOSE_BLOCK", "OTHER", *OPERATORS)
OPENING = {"_OPEN": "CLOSE", "_OPEN_SQUARE": "CLOSE_SQUARE"}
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
        "_OR": "∨",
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
SOFT_KEYWORDS = frozenset({"import", "gadget", "claim", "tex", "pack"})
PACK_KEYWORDS = frozenset({"total", "guess", "each"})

_STATEMENT_KEYWORDS = frozenset({"PARAM", "LET", "ASSERT", "VAR", "MINIMIZE", "MAXIMIZE"})
_JOINS_PREVIOUS_LINE = frozenset(
    {"_FOR", "_WHERE", "_THEN", "_ELSE", "_AND", "_OR", "_IMPLIES", "_IFF", "_OPEN_BLOCK"}
    | {*OPERATORS, "_POWER", "_IN", "_DOTS"} - {"MINUS"}
)
_JOINS_NEXT_LINE = (_JOINS_PREVIOUS_LINE - {"_OPEN_BLOCK"}) | (
    {"MINUS", "NOT", "IF", "_COMMA", "COLON", "MINIMIZE", "MAXIMIZE"}
)
_LAYOUT = frozenset({"NEWLINE", "_OPEN_BLOCK", "CLOSE_BLOCK", "OTHER"})
_STARTS_OPERAND = frozenset({"NAME", "NUMBER", "STRING", "NOT", "IF", "_OPEN"})


def statements(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """The tokens of each statement. `{` ends a statement, and `}` is one."""
    statement: list[Token] = []
    open_brackets = 0
    for line, ended in _physical_lines(tokens):
        if statement and line and not _continues(statement, line, open_brackets):
            yield statement
            statement, open_brackets = [], 0
        for token in line:
            # As in `[1, 2,]` and `x[j] ≤ 1, ∀ j`.
            if token.type in ("CLOSE_SQUARE", "_FOR") and statement and statement[-1] == ",":
                statement.pop()
            statement.append(token)
            open_brackets += (token.type in OPENING) - (token.type in CLOSING)
        if ended and statement:
            yield statement
            statement, open_brackets = [], 0
    if statement:
        yield statement


def mark_first_word(statement: list[Token], in_pack: bool) -> list[Token]:
    """Turn a leading `C5*:` into one LABEL token, and a leading soft keyword into its own."""
    first = statement[0]
    if length := _label_length(statement):
        label = first.update("LABEL", first.value + "*" * (length - 2))
        return [label, *statement[length:]]
    if first.type == "NAME" and len(statement) > 1:
        is_soft = first in SOFT_KEYWORDS and statement[1].type in _STARTS_OPERAND
        is_header = first == "pack" and statement[-1].type == "_OPEN_BLOCK"
        if is_soft or is_header or (in_pack and first in PACK_KEYWORDS):
            first.type = first.upper()
    return statement


def group_operators(statement: list[Token]) -> list[Token]:
    for token in statement:
        if token.type in OPERATORS:
            token.type, token.value = OPERATORS[token.type]
    return statement


def _physical_lines(tokens: Iterable[Token]) -> Iterator[tuple[list[Token], bool]]:
    """Each line's tokens, and whether the line ends its statement for certain."""
    line: list[Token] = []
    for token in tokens:
        kind = token.type
        if kind not in _LAYOUT:
            line.append(token)
        elif kind == "NEWLINE":
            yield line, token == ";"
            line = []
        elif kind == "_OPEN_BLOCK" and _may_open_a_block(line):
            yield [*line, token], True
            line = []
        elif kind == "CLOSE_BLOCK" and not any(earlier == "{" for earlier in line):
            yield line, True
            yield [token], True
            line = []
        else:
            if kind == "OTHER":
                token.type = TYPESET_SIGNS.get(token, kind)
            line.append(token)
    yield line, True


def _may_open_a_block(line: list[Token]) -> bool:
    """Not the brace of `x_{i}`, `2^{i}` or `in {0, 1}`."""
    ends_a_header = ("CLOSE", "CLOSE_SQUARE", "NAME", "NUMBER")
    return not line or (line[-1].type in ends_a_header and not line[-1].endswith("_"))


def _continues(statement: list[Token], line: list[Token], open_brackets: int) -> bool:
    # These can only start a statement, so a bracket left open spoils no more than its own.
    if line[0].type in _STATEMENT_KEYWORDS or _label_length(line):
        return False
    return (
        open_brackets > 0
        or statement[-1].type in _JOINS_NEXT_LINE
        or line[0].type in _JOINS_PREVIOUS_LINE
    )


def _label_length(tokens: list[Token]) -> int:
    match [token.type for token in tokens[:3]]:
        case ["NAME" | "NUMBER", "COLON", *_]:
            return 2
        case ["NAME" | "NUMBER", "TIMES" | "STAR", "COLON"]:
            return 3
    return 0
