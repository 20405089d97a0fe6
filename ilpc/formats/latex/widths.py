"""Estimates how wide TeX sets a formula, from the widths of Computer Modern's characters."""

import re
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
    """In ems. A subscript and a superscript count as if they stood side by side."""
    # For each open brace, the size of the type and whether it is text.
    total, groups, script, previous = 0.0, [(1.0, False)], 1.0, ""
    for token in TOKEN.findall(tex):
        scale, is_text = groups[-1]
        if token in ("^", "_"):
            total, script = total + 0.05, _SCRIPT
            continue
        if token == "{":
            groups.append((max(_SMALLEST, scale * script), is_text or previous == "\\text"))
        elif token == "}":
            groups.pop()
        elif token == " ":
            total += _SPACE * is_text
        elif (scale < 1 and token in ("+", "-", "=")) or (token == "-" and previous in ("", "(")):
            total += 0.78 * scale
        else:
            total += (
                _WIDTHS.get(token, 0.85 if token.lstrip("\\")[:1].isupper() else 0.68)
                * scale
                * script
            )
        script, previous = 1.0, token
    return total
