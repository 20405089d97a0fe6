"""Estimates how wide TeX sets a formula, from the widths of Computer Modern's characters."""

import re
from collections.abc import Iterator
from functools import lru_cache

TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
# In ems, with the space that TeX puts around a sign.
_BY_WIDTH = {
    0.0: r"$ \mathit \mathrm \text \tilde \hat \bar \allowbreak \operatorname \textstyle \substack"
    r" \ensuremath \ilpcmark \mathbb \mathcal",
    0.17: r"\,", 0.25: r"\Bigl \Bigr", 0.3: "[ ] | . '", 0.35: "i l", 0.4: "t ( )",
    0.45: r"b c , \lfloor \rfloor \lceil \rceil", 0.5: r"0 1 2 3 4 5 6 7 8 9 e j o p q r s / \{ \}",
    0.55: "a d g k v y z I", 0.6: r"f h n u x \gamma \forall", 0.7: "L S J",
    0.75: r"w A T Z \cdot",
    0.9: r"m D \#", 0.95: r"H K N X \bigstar \ilpchollowstar", 1.0: r"\quad",
    1.12: r"M W \land \lor \cup", 1.23: r"+ - \oplus \times \in",
    1.34: r"= < > \le \ge \ne \subseteq",
    1.6: r"\log \sum \prod \dots \mapsto \rightarrow \leftrightarrow", 2.0: r"\qquad \max \min",
    2.5: r"\bmod",
}  # fmt: skip
_WIDTHS = {token: ems for ems, tokens in _BY_WIDTH.items() for token in tokens.split()}
_WIDTHS["\\ "] = _SPACE = 0.34
_SCRIPT, _SMALLEST = 0.82, 0.7


@lru_cache(maxsize=4096)
def width(tex: str) -> float:
    """The estimated width of a TeX formula, in ems."""
    return _group_width(iter(TOKEN.findall(tex)), 1.0, False)


def _group_width(tokens: Iterator[str], scale: float, is_text: bool) -> float:
    """The width in ems of the tokens up to their group's closing brace, which are consumed.

    Scripts stand one above the other, as do the lines of a stack.
    """
    widest, total, scripts, previous = 0.0, 0.0, 0.0, ""
    for token in tokens:
        if token == "}":
            break
        if token in ("^", "_"):
            first, small = next(tokens, "}"), max(_SMALLEST, scale * _SCRIPT)
            own = _group_width(tokens if first == "{" else iter([first]), small, False) + 0.05
            total, scripts = total + max(0, own - scripts), max(own, scripts)
            continue
        if token == "\\\\":
            widest, total = max(widest, total), 0.0
        elif token == "{":
            total += _group_width(tokens, scale, is_text or previous == "\\text")
        elif token == " ":
            total += _SPACE if is_text else 0
        elif (scale < 1 and token in ("+", "-", "=")) or (token == "-" and previous in ("", "(")):
            total += 0.78 * scale
        else:
            total += _WIDTHS.get(token, 0.85 if token.lstrip("\\")[:1].isupper() else 0.68) * scale
        scripts, previous = 0.0, token
    return max(widest, total)
