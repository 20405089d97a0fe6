"""A Pygments lexer for `.ilpspec`, registered as `ilpspec`."""

from typing import Any, ClassVar

from pygments.lexer import RegexLexer, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

from ilpc.compiler.operators import SIGNATURES
from ilpc.dsl.reading.lines import KEYWORDS, PACK_KEYWORDS, SOFT_KEYWORDS, TYPESET_SIGNS
from ilpc.dsl.resolving.functions import callable_beside


class IlpspecLexer(RegexLexer):
    """Splits the text of a spec into Pygments tokens."""

    name = "ilpspec"
    aliases: ClassVar[list[str]] = ["ilpspec"]
    filenames: ClassVar[list[str]] = ["*.ilpspec"]
    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"#.*", Comment.Single),
            (r'"[^"\n]*"|“[^”\n]*”', String),
            (r"^[^\S\n]*\w+[^\S\n]*[*★⋆]?:", Name.Label),
            (words(SOFT_KEYWORDS | PACK_KEYWORDS, r"^[^\S\n]*", r'(?=[^\S\n]+[\w"(])'), Keyword),
            (words(KEYWORDS, suffix=r"\b"), Keyword),
            (r"(?<=[\w)\]] )(xor|of)(?= [\w(])", Keyword),
            (r"(binary|integer|solutions|times)(?=[^\S\n]*(#|;|$))|used(?=\s+[\w(])", Keyword.Type),
            (words(callable_beside((), SIGNATURES), suffix=r"(?=\s*\()"), Name.Builtin),
            (r"[0-9][0-9_]*(\.[0-9]+)?([eE][+-]?[0-9]+)?", Number),
            (r"[^\W\d]\w*", Name),
            (rf"\.\.|[-+*/^=!<>{''.join(TYPESET_SIGNS)}]+", Operator),
            (r"[()\[\]{},;:]", Punctuation),
            (r"\n|.", Text),
        ]
    }
