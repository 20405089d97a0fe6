"""The remarks by which ilpc knows a file that it wrote."""

SIGNATURE = "Written by ilpc."
FACTORED_NOTE = "Factored: these equations make the knapsack row, and have its solutions."
NEGATED_NOTE = "The model maximizes; this file minimizes the negation of its objective."


def is_our_own(text: str) -> bool:
    return SIGNATURE in text[:40]
