"""How each name is typeset. No name, and no `tex` statement, can run a TeX command of its own."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.numbers import decimal
from ilpc.dsl.base.source import greek_name
from ilpc.dsl.tree.statements import Tex

GREEK = frozenset({
    "alpha", "beta", "gamma", "delta", "epsilon", "varepsilon", "zeta", "eta", "theta", "vartheta",
    "iota", "kappa", "lambda", "mu", "nu", "xi", "pi", "rho", "varrho", "sigma", "tau", "upsilon",
    "phi", "varphi", "chi", "psi", "omega", "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi",
    "Sigma", "Upsilon", "Phi", "Psi", "Omega",
})  # fmt: skip
_SIGNS = {"ell", "star", "ast", "dagger", "circ", "prime", "infty", "top", "bot", "pm"}
_SYMBOLS = GREEK | _SIGNS | {"max", "min", "log"}
_WITH_ARGUMENT = frozenset({
    "tilde", "hat", "bar", "vec", "dot", "ddot", "check", "breve", "overline", "underline",
    "widetilde", "widehat", "boldsymbol", "mathrm", "mathit", "mathbf", "mathsf", "mathtt",
    "mathcal", "mathbb", "mathfrak",
})  # fmt: skip
_TEXT_STYLES = frozenset({"text", "textrm", "texttt", "textsf", "textit", "textbf", "textsc"})
_LONGEST_TEX = 200
_INDEX_LETTERS = frozenset("ijklpt")
_PLAIN_TEXT = {character: "\\" + character for character in "_#$%&"}
_PLAIN_TEXT |= {"~": "\\ensuremath{\\sim}", "-": "{-}", "[": "{[}", "]": "{]}"}
_COMBINING_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING_MARKS, "`'^~=u.\"rHvc", strict=True))
_IN_TEXT = {
    **{sign: f"{{{sign}}}" for sign in "!?'`*+/:;=@"},
    **{sign: f"\\ensuremath{{{sign}}}" for sign in "<>|"},
    "{": "\\{", "}": "\\}", "\\": "\\ensuremath{\\backslash}", "^": "\\^{}", '"': "{'}{'}",
    "$": "{\\char36}", "ß": "{\\ss}", "ø": "{\\o}", "Ø": "{\\O}", "æ": "{\\ae}", "Æ": "{\\AE}",
    "ł": "{\\l}", "Ł": "{\\L}", "œ": "{\\oe}", "’": "{'}", "–": "{--}",
}  # fmt: skip


def escaped(text: str) -> str:
    """Escape any text, so that its characters mean only themselves in text and in formulas."""
    return "".join(
        letter
        if letter.isascii() and (letter.isalnum() or letter in " .,()")
        else _PLAIN_TEXT.get(letter)
        or (f"\\ensuremath{{\\{greek_name(letter)}}}" if greek_name(letter) in GREEK else None)
        or f"u{ord(letter):04X}"
        for letter in text
    )


def as_text(text: str) -> str:
    """Escape any text for TeX's running text. A letter that LaTeX lacks shows its code point."""

    def typeset(letter: str) -> str:
        """The TeX of one character of running text, with an accent's command if it needs one."""
        base, *marks = list(unicodedata.normalize("NFD", letter))
        if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
        plain = _IN_TEXT.get(letter) or escaped(letter)
        return f"{{[}}U+{ord(letter):04X}{{]}}" if plain == f"u{ord(letter):04X}" else plain

    return "".join(map(typeset, text))


def plain_text(tex: str) -> str:
    """Undo `as_text`: the text that this TeX was made from."""
    back, pattern = _ways_back()
    return pattern.sub(lambda match: back[match[0]], tex)


@cache
def _ways_back() -> tuple[dict[str, str], re.Pattern[str]]:
    """A map from each escape of `as_text` to its character, and a pattern for those escapes."""
    letters = [*map(chr, range(32, 0x250)), *map(chr, range(0x391, 0x3CA)), *_IN_TEXT]
    back = {own: letter for letter in letters if (own := as_text(letter)) != letter}
    back |= {"\\dots{}": "…", "{": "", "}": ""}
    return back, re.compile("|".join(map(re.escape, sorted(back, key=len, reverse=True))))


def member(value: int) -> str:
    """The TeX of a member of a set: its text if it has one, and else its digits."""
    return f"\\text{{{as_text(value.text)}}}" if isinstance(value, Text) else decimal(value)


class TexNames:
    """Gives each name its TeX, from the user's `tex` statements (`own`) or by its spelling.

    `alpha1` is α₁ and `c_neg` is c with a subscript, unless two names would then look alike.
    """

    def __init__(
        self, arrays: Iterable[str], scalars: Iterable[str], own: Mapping[str, Tex]
    ) -> None:
        """Decide how to typeset the names in `arrays` and `scalars`, so that no two look alike.

        `own` holds the user's `tex` statements by name, which are checked here and take precedence.
        """
        self.fixed = {name: _checked_tex(statement) for name, statement in own.items()}
        self.aliases: dict[str, str] = {}
        array_names = set(arrays) - self.fixed.keys()
        names = array_names | (set(scalars) - self.fixed.keys())
        looks = Counter(map(_split_name, names))
        array_looks = set(map(_split_name, array_names))
        self._verbatim = set()
        for name in names:
            letter, subscripts = _split_name(name)
            # Beside an array q, q_1 and q_j would look like its elements; q_neg would not.
            shorter = {
                (letter, subscripts[:length])
                for length, subscript in enumerate(subscripts)
                if subscript.isdigit() or subscript in names or subscript in _INDEX_LETTERS
            }
            is_ambiguous = looks[letter, subscripts] > 1 or not shorter.isdisjoint(array_looks)
            if is_ambiguous and len(name) > 1:
                self._verbatim.add(name)

    def __call__(self, name: str, indices: Iterable[str] = ()) -> str:
        """The TeX of `name`, with `indices` as further subscripts. The indices are TeX already."""
        name = self.aliases.get(name, name)
        primes = "'" * (len(name) - len(name.rstrip("'")))
        name = name.rstrip("'")
        subscripts: tuple[str, ...] = ()
        if name in self.fixed:
            letter = self.fixed[name]
        elif name in self._verbatim:
            letter = _word(name)
        else:
            letter, subscripts = _split_name(name)
        below = ",".join((*subscripts, *indices))
        return letter + primes + (f"_{{{below}}}" if below else "")


def _split_name(name: str) -> tuple[str, tuple[str, ...]]:
    """The TeX of a name's letter and of its subscripts: `c_neg` gives c and (neg,)."""
    match = re.fullmatch(r"([^\W\d_]+)([0-9]*)((?:_[^\W_]+)*)", name)
    if not match:
        return _word(name), ()
    subscripts = filter(None, (match[2], *match[3].split("_")))
    return _letter(match[1], "mathit"), tuple(_letter(part, "mathrm") for part in subscripts)


def _letter(word: str, font: str) -> str:
    """The TeX of a part of a name: a letter, a Greek letter, digits, or a word in `font`."""
    spelled = greek_name(word) if len(word) == 1 else word
    if spelled in GREEK:
        return f"\\{spelled}"
    if word.isascii() and (len(word) == 1 or word.isdigit()):
        return word
    return _word(word, font)


def _word(name: str, font: str = "mathit") -> str:
    """The TeX that shows `name` as it is spelt, as one word in a math font."""
    return f"\\{font}{{{escaped(name)}}}"


def _checked_tex(statement: Tex) -> str:
    """The TeX of a `tex` statement. Raises unless it is one symbol made of known commands."""
    tokens = re.findall(r"\\[A-Za-z]+|\S", statement.tex[:_LONGEST_TEX])[::-1]

    def refusal(reason: str) -> Exception:
        """The error that says why this TeX cannot be the name's symbol."""
        fix = 'use letters, accents, fonts and scripts, as in "\\tilde r" or "x^{\\mathrm{bin}}"'
        return error(f"this TeX cannot name `{statement.name}`: {reason}", statement.span, fix)

    def read_atom(in_text: bool) -> None:
        """Consume one character, command or braced group, and raise if it is not allowed."""
        token = tokens.pop() if tokens else ""
        if token == "{":
            read_sequence(in_text)
            if not tokens or tokens.pop() != "}":
                raise refusal("a `{` is never closed")
        elif token[1:] in _TEXT_STYLES or (token[1:] in _WITH_ARGUMENT and not in_text):
            read_atom(in_text or token[1:] in _TEXT_STYLES)
        elif not re.fullmatch(r"[A-Za-z0-9(),.*+-]", token) and (
            in_text or token[1:] not in _SYMBOLS
        ):
            raise refusal(f"`{token}` is not allowed here" if token else "it ends too soon")

    def read_sequence(in_text: bool) -> None:
        """Consume atoms with their scripts and primes, up to a closing brace or the end."""
        while tokens and tokens[-1] != "}":
            read_atom(in_text)
            scripts = {"^", "_", "'"} if not in_text else set()
            while tokens and tokens[-1] in scripts:
                script = tokens.pop()
                scripts -= {"_"} if script == "_" else {"^", "'"}
                if script != "'":
                    read_atom(in_text)

    if not tokens or len(statement.tex) > _LONGEST_TEX:
        raise refusal(f"it must have 1 to {_LONGEST_TEX} characters")
    read_sequence(False)
    if tokens:
        raise refusal("a `}` closes nothing")
    # TeX would drop the braces around an accent that stands alone in them.
    lead = "{}" if statement.tex.lstrip("{ ").startswith("\\") else ""
    return f"{{{lead}{statement.tex}}}" if re.search(r"[\^_']", statement.tex) else statement.tex
