import json
import re

from pygments.lexers import get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name

from ilpc.dsl.reading.lines import KEYWORDS, PACK_KEYWORDS, SOFT_KEYWORDS
from ilpc.dsl.resolving.expression_resolver import FUNCTIONS
from support import ROOT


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
    patterns = [re.compile(pattern["match"]) for pattern in grammar["patterns"]]
    for word in [*KEYWORDS, *SOFT_KEYWORDS, *PACK_KEYWORDS, *FUNCTIONS]:
        assert any(pattern.match(f"{word} (x)") for pattern in patterns), word
    assert not any(pattern.match("notx") for pattern in patterns)
