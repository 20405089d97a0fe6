"""Parses a spec one statement at a time, so that one error hides no other."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, cast

from lark import Lark, Token, UnexpectedToken
from lark.lark import PostLex

from ilpc import grammars
from ilpc.dsl.base.errors import MOST_ERRORS, Diagnostic, IlpcError, error
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.reading import lines
from ilpc.dsl.reading.doubts import decimal_bound_warnings, leading_minus_warnings
from ilpc.dsl.reading.stored_parser import stored
from ilpc.dsl.reading.syntax_errors import explain, token_span
from ilpc.dsl.reading.tree_maker import TreeMaker
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree.syntax import Node

_DECLARING_WORDS = ("param", "let", "set", "var", "gadget", "import")
_MAKER_IN_USE = threading.Lock()


class _KeepLayout(PostLex):
    """A post-lexer that changes nothing. It makes Lark keep the terminals that no rule uses."""

    always_accept = lines.LEXED_ONLY

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        """Pass the lexer's tokens on unchanged."""
        return stream


def grammar_text() -> str:
    return Path(grammars.__file__).with_name("ilpspec.lark").read_text(encoding="utf-8")


@cache
def _lark_parser() -> Lark:
    """The Lark parser for one statement. It is built once, or loaded from the user's cache."""
    grammar = grammar_text()
    options: dict[str, Any] = {"parser": "lalr", "lexer": "basic", "start": "statement"}
    make = partial(Lark, grammar, **options, postlex=_KeepLayout(), transformer=TreeMaker())
    return stored(make, f"{grammar} {options} {sorted(lines.LEXED_ONLY)}")


def parse(source: Source, limits: Limits) -> tuple[list[st.Statement], list[Diagnostic]]:
    """Parse a file into its statements, and return them with its syntax errors and warnings."""
    limits.reserve_stack()
    meter = Meter(limits)
    errors: list[Diagnostic] = []
    blocks: list[list[st.Statement]] = [[]]
    previous: list[Token] = []
    warnings: list[Diagnostic] = []
    for tokens in lines.statements(_tokenize(source, limits)):
        if len(errors) >= MOST_ERRORS:
            return [], errors
        span = token_span(source, tokens[0])
        if tokens[0].type == "CLOSE_BLOCK":
            if len(blocks) > 1:
                _close_block(blocks)
            elif not errors:
                errors.append(Diagnostic("this `}` closes no block", span))
            continue
        warnings += leading_minus_warnings(source, tokens, previous)
        previous = tokens
        in_pack = len(blocks) > 1 and not isinstance(blocks[-2][-1], st.Gadget)
        try:
            marked = lines.group_operators(lines.mark_first_word(tokens, in_pack))
            parsed = _parse_statement(source, marked, meter)
            blocks[-1] += parsed
            warnings += decimal_bound_warnings(parsed[0])
        except IlpcError as failure:
            errors += failure.diagnostics
            blocks[-1].append(_placeholder_for(span, tokens))
        if tokens[-1].type == "_OPEN_BLOCK":
            limits.check("nesting", len(blocks), "this block", span)
            blocks.append([])
    while len(blocks) > 1:
        if not isinstance(header := blocks[-2][-1], st.Unreadable):
            errors.append(Diagnostic("this block is never closed", header.span, "add a `}`"))
        _close_block(blocks)
    return blocks[0], errors + warnings


def _parse_statement(source: Source, tokens: list[Token], meter: Meter) -> list[st.Statement]:
    """Parse the tokens of one statement. `var x, y binary` gives a statement for each name."""
    if tokens[0] == "claim" and [token.type for token in tokens[:2]] == ["NAME", "SIGN"]:
        # Whether `claim -a <= 0` is a claim depends on the spec's names, so it is read both ways.
        claim = _parse_tokens(source, [tokens[0].update("CLAIM"), *tokens[1:]], meter)
        if isinstance(claim, st.CountClaim):
            return [claim]
        return [st.ClaimOrConstraint(claim.span, claim, _parse_tokens(source, tokens, meter))]
    parsed = _parse_tokens(source, tokens, meter)
    return parsed if isinstance(parsed, list) else [parsed]


def parse_value(source: Source, limits: Limits) -> Node:
    """Parse an expression, a table or a set that stands alone, as it is given to `-D`."""
    limits.reserve_stack()
    tokens, *others = list(lines.statements(_tokenize(source, limits))) or [[]]
    if not tokens:
        raise error("a value is missing", Span(source, 0, 0))
    if others:
        place = token_span(source, others[0][0])
        raise error("the value has ended before this", place, "take out the `;` or the line break")
    head = [Token(kind, "", 0, end_pos=0) for kind in ("LET", "NAME", "EQ")]
    statement = _parse_tokens(source, head + lines.group_operators(tokens), Meter(limits))
    value: Node = statement.value
    return value


def _tokenize(source: Source, limits: Limits) -> Iterator[Token]:
    """Yield the tokens of `source`, and raise an error if its brackets nest too deeply."""
    depth = 0
    # The parser's own lexer: `Lark.lex` would build a new one for each file.
    parser: Any = _lark_parser().parse_interactive(source.text)
    for token in paced(parser.lexer_thread.lex(parser.parser_state)):
        if token.type in lines.OPENING:
            depth += 1
            if depth > limits.nesting:
                limits.check("nesting", depth, "this bracket", token_span(source, token))
        elif token.type in lines.CLOSING:
            depth = max(0, depth - 1)
        elif token.type == "COLON":
            depth = 0
        yield token


def _parse_tokens(source: Source, tokens: list[Token], meter: Meter) -> Any:
    """Feed one statement's tokens to Lark. Returns what `TreeMaker` builds, or raises an error."""
    lark = _lark_parser()
    maker = cast(TreeMaker, lark.options.transformer)
    with _MAKER_IN_USE:
        maker.source, maker.meter = source, meter
        maker.whole = token_span(source, tokens[0]).to(token_span(source, tokens[-1]))
        parser: Any = lark.parse_interactive()
        fed = 0
        try:
            feed = parser.parser_state.feed_token
            for token in paced(tokens):
                feed(token)
                fed += 1
            return parser.feed_eof(tokens[-1])
        except UnexpectedToken:
            accepted = _accepted_after(tokens[:fed])
            raise IlpcError(explain(source, tokens, fed, accepted)) from None


def _accepted_after(tokens: list[Token]) -> set[str]:
    """The types of token that the grammar accepts after `tokens`.

    The tokens are parsed afresh, since a parse that has failed has reduced too far to tell.
    """
    parser: Any = _lark_parser().parse_interactive()
    for token in tokens:
        parser.feed_token(token)
    # Without the maker's callbacks, and without the tree, which `accepts` would copy.
    state = parser.parser_state
    state.value_stack = [None] * len(state.value_stack)
    return set(parser.accepts())


def _placeholder_for(span: Span, tokens: list[Token]) -> st.Unreadable:
    """The statement that stands in for `tokens` that do not parse, with any names it declares."""
    misspelt = len(tokens) > 1 and tokens[0].type == tokens[1].type == "NAME"
    declares = tokens[0] in _DECLARING_WORDS or misspelt
    return st.Unreadable(span, frozenset(map(str, tokens)) if declares else frozenset())


def _close_block(blocks: list[list[st.Statement]]) -> None:
    """Pop the innermost open block, and make it the body of the `gadget` or `pack` before it."""
    body = tuple(blocks.pop())
    if isinstance(header := blocks[-1][-1], st.Gadget | st.Pack):
        blocks[-1][-1] = replace(header, body=body)
