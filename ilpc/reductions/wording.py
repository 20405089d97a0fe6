"""Shortens the lists in the messages of `reduce` and `check`."""

from collections.abc import Sequence


def first_few(words: Sequence[str], most: int) -> str:
    """Join the first `most` words with commas, and add an ellipsis if there are more."""
    return ", ".join(words if len(words) <= most else [*words[:most], "…"])
