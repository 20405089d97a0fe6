"""Both highlighters know every word of the language."""

import json
import re

from pygments.lexers import get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name

from ilpc.compiler.operators import SIGNATURES
from ilpc.dsl.reading.lines import KEYWORDS, PACK_KEYWORDS, SOFT_KEYWORDS
from ilpc.highlight import IlpspecLexer
from support import ROOT

FUNCTIONS = [*SIGNATURES, "sum", "prod"]


def test_pygments_finds_the_lexer_and_it_keeps_the_text():
    lexer = get_lexer_for_filename("model.ilpspec")
    text = "var notx, max binary\nC1*: not notx ≤ max(1, max)  # why\n"
    tokens = list(lexer.get_tokens(text))
    assert "".join(piece for _, piece in tokens) == text
    assert {(Keyword, "not"), (Name, "notx"), (Name, "max"), (Name.Builtin, "max")} <= set(tokens)
    assert {(Name.Label, "C1*:"), (Comment.Single, "# why")} <= set(tokens)
    assert Error not in dict(tokens)


def test_the_textmate_grammar_knows_every_word():
    grammar = json.loads((ROOT / "grammars/ilpspec.tmLanguage.json").read_text(encoding="utf-8"))

    def scope(text):
        found = (each["name"] for each in grammar["patterns"] if re.match(each["match"], text))
        return next(found, None)

    for word in [*KEYWORDS, *SOFT_KEYWORDS, *PACK_KEYWORDS]:
        assert scope(f"{word} (x)").startswith(("keyword", "storage")), word
    assert {scope(f"{name}(x)") for name in FUNCTIONS} == {"support.function.ilpspec"}
    assert scope("notx") is None


def test_the_lexer_knows_every_function():
    for name in FUNCTIONS:
        assert next(IlpspecLexer().get_tokens(f"{name}(x)")) == (Name.Builtin, name)
