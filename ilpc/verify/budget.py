"""The time that a solve or a check may take, and its progress reports."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class OutOfTime(TimeoutError):
    """The deadline has passed."""


class Budget:
    def __init__(
        self, seconds: float | None = None, progress: Callable[[str], None] | None = None
    ) -> None:
        self._deadline = None if seconds is None else time.monotonic() + seconds
        self._progress = progress

    def remaining(self, at_most: float | None = None) -> float | None:
        """Seconds left, or None if there is no end. Raises once none are left."""
        if self._deadline is None:
            return at_most
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise OutOfTime
        return left if at_most is None else min(left, at_most)

    @contextmanager
    def share(self, parts: int) -> Iterator[None]:
        """Within this, only one of so many equal parts of the time that is left may be used."""
        whole = self._deadline
        if whole is not None:
            self._deadline = whole - max(0, whole - time.monotonic()) * (1 - 1 / parts)
        try:
            yield
        finally:
            self._deadline = whole

    def tick(self, doing: str) -> None:
        self.remaining()
        if self._progress:
            self._progress(doing)
