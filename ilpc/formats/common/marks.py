"""The remarks by which ilpc knows a file that it wrote."""

import re

SIGNATURE = "Written by ilpc."
FACTORED_NOTE = "Factored: these equations make the knapsack row, and have its solutions."
NEGATED_NOTE = "The model maximizes; this file minimizes the negation of its objective."
_OBJECTIVE_NOTE = re.compile(r"^[*\\] The objective has no \w+ decimals, so it is (.+)\.", re.M)


def is_our_own(text: str) -> bool:
    """Whether `text` is a file that ilpc wrote, as its first line tells."""
    return SIGNATURE in text[:40]


def change_to_the_objective(text: str) -> str | None:
    """How ilpc scaled or rounded this file's objective, such as `written 3-fold`, or None."""
    found = _OBJECTIVE_NOTE.search(text, 0, 2000) if is_our_own(text) else None
    return found[1] if found else None
