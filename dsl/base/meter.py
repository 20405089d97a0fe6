"""Enforces the limits on loop steps, on the bits of numbers, and on time.

A `Meter` checks steps and bits before the work is done. The time limit belongs to the running
thread, so no caller can forget to pass it on: a loop over user-sized input goes through `paced`,
and a call into a solver through `wait_for`.
"""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar, copy_context
from itertools import islice
from typing import NamedTuple, TypeVar

from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import past_a_limit
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.numbers import Exact
from ilpc.dsl.base.source import Span

T = TypeVar("T")
_Progress = Callable[[str], None] | None
# A family's numbers may together take this many times the bits that one of them may.
FAMILY_BITS_FACTOR = 256
# The same for a file's numbers, beyond what their digits account for: `1e9` is short to write.
_FILE_BITS_FACTOR = 4
_SHORT_BITS = 1024
# A solver is told the time that is left, and gets this much more to hand over its best answer.
_SOLVER_GRACE_SECONDS = 0.5
_POLL_SECONDS = 0.05
_ITEMS_A_TICK = 4096
_SOLVER_THREAD = "ilpc solver"


class OutOfTime(TimeoutError):
    """The deadline has passed."""


class Meter:
    """Checks work against the `Limits` before it is done, and raises if it is too much."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._unwritten_bits = 0

    def steps(self, count: int, span: Span, limit: str = "steps") -> None:
        """Raise a `LimitError` if `count`, the number of iterations of a loop, exceeds a limit.

        `count` is summed over the enclosing loops. `limit` names the limit that applies, such as
        `rows` if each iteration makes a row.
        """
        tick()
        self.limits.check(limit, count, "this range", span)

    def bits(self, bits: int, count: int, span: Span | None) -> None:
        """Raise a `LimitError` if `count` numbers of up to `bits` bits are too large."""
        if bits > _SHORT_BITS or bits > self.limits.bits:
            tick()
            self.limits.check("bits", bits, "this number", span)
            what = f"this family of long numbers, divided by {FAMILY_BITS_FACTOR},"
            self.limits.check("bits", bits * count // FAMILY_BITS_FACTOR, what, span)

    def number(self, text: str, span: Span, what: str = "this number") -> Exact:
        """Parse the decimal `text` from an input file into an exact integer or fraction.

        Raises `ValueError` if it is no number, and a `LimitError` if it needs too many bits. `what`
        names the number in that error.
        """
        most = self.limits.bits
        try:
            value = numbers.parse_decimal(text, max(most, _SHORT_BITS))
            bits = numbers.bit_length(value)
        except OverflowError:
            value, bits = 0, most + 1
        if bits > most:
            raise past_a_limit(f"{what} needs more bits than the limit of {most:,}", span, "bits")
        if bits > _SHORT_BITS:
            tick()
            self._unwritten_bits += max(0, bits - 4 * len(text))
            together = f"the sum of this file's powers of ten, divided by {_FILE_BITS_FACTOR},"
            self.limits.check("bits", self._unwritten_bits // _FILE_BITS_FACTOR, together, span)
        return value


class _Clock(NamedTuple):
    """The time limit in force, and the function that is told of progress."""

    deadline: float | None = None
    show_progress: _Progress = None


_NO_LIMIT = _Clock()
_CLOCK = ContextVar("clock", default=_NO_LIMIT)


def _nested_clock(seconds: float | None, show_progress: _Progress) -> _Clock:
    """A clock that ends in `seconds`, or at the current deadline if that comes sooner."""
    outer = _CLOCK.get()
    ends = (outer.deadline, None if seconds is None else time.monotonic() + seconds)
    deadline = min((end for end in ends if end is not None), default=None)
    return _Clock(deadline, show_progress or outer.show_progress)


@contextmanager
def time_limit(seconds: float | None, show_progress: _Progress = None) -> Iterator[None]:
    """A context in which work raises `OutOfTime` once `seconds` have passed.

    `show_progress` is called with a description of what the work is doing.
    """
    token = _CLOCK.set(_nested_clock(seconds, show_progress))
    try:
        yield
    finally:
        _CLOCK.reset(token)


def within_time(
    make: Callable[[], Iterator[T]], seconds: float | None, show_progress: _Progress = None
) -> Iterator[T]:
    """The items of `make()`, produced under a time limit of `seconds` that starts now.

    The limit holds for the code that produces the items, and not for the code that consumes them.
    """
    context = copy_context()
    context.run(_CLOCK.set, _nested_clock(seconds, show_progress))

    def timed(items: Iterator[T] | None) -> Iterator[T]:
        """Yield the `items`, computing each under the time limit.

        None for `items` means that time ran out while the iterator was made, and raises
        `OutOfTime`.
        """
        if items is None:
            raise OutOfTime
        with suppress(StopIteration):
            while True:
                yield context.run(items.__next__)

    try:
        return timed(context.run(make))
    except OutOfTime:
        return timed(None)  # The caller expects `OutOfTime` when it asks for an item.


def share_of_time(parts: int) -> AbstractContextManager[None]:
    """A context whose time limit is the time that is left, divided by `parts`."""
    deadline = _CLOCK.get().deadline
    return time_limit(None if deadline is None else (deadline - time.monotonic()) / parts)


def remaining(at_most: float | None = None) -> float | None:
    """The seconds left until the deadline, capped by `at_most`. None if there is neither.

    Raises `OutOfTime` if the deadline has passed.
    """
    deadline = _CLOCK.get().deadline
    if deadline is None:
        return at_most
    left = deadline - time.monotonic()
    if left <= 0:
        raise OutOfTime
    return left if at_most is None else min(left, at_most)


def tick(activity: str = "") -> None:
    """Raise `OutOfTime` if the deadline has passed. Otherwise show any `activity` as progress."""
    deadline, show_progress = _CLOCK.get()
    if deadline is not None and time.monotonic() >= deadline:
        raise OutOfTime
    if activity and show_progress:
        show_progress(activity)


def paced(items: Iterable[T]) -> Iterator[T]:
    """Iterate over `items`, raising `OutOfTime` as soon as the deadline has passed."""

    def timed() -> Iterator[T]:
        """Yield each of the items, after raising `OutOfTime` if the deadline has passed."""
        for item in items:
            tick()
            yield item

    return iter(items) if _CLOCK.get().deadline is None else timed()


def paced_list(items: Iterable[T]) -> list[T]:
    """A list of `items`, made nearly as fast as by `list`, with checks of the deadline."""
    if _CLOCK.get().deadline is None:
        return list(items)
    made: list[T] = []
    rest = iter(items)
    while True:
        tick()
        before = len(made)
        made += islice(rest, _ITEMS_A_TICK)
        if len(made) - before < _ITEMS_A_TICK:
            return made


def wait_for(work: Callable[[], T], stop: Callable[[], object]) -> T:
    """Run a solver's `work` in its own thread, and return its result.

    So the deadline and Ctrl-C take effect whatever the solver does. `stop` asks the solver to end
    early, and a solver that does not is left running.
    """
    from concurrent.futures import Future, wait

    left = remaining()
    give_up = None if left is None else time.monotonic() + left + _SOLVER_GRACE_SECONDS
    outcome: Future[T] = Future()

    def work_and_store_outcome() -> None:
        """Call `work`, and put its result or its exception in the future `outcome`."""
        try:
            outcome.set_result(work())
        except BaseException as failure:
            outcome.set_exception(failure)

    try:
        threading.Thread(target=work_and_store_outcome, name=_SOLVER_THREAD, daemon=True).start()
        while not wait([outcome], _POLL_SECONDS).done:
            if give_up is not None and time.monotonic() > give_up:
                raise OutOfTime
    except (OutOfTime, KeyboardInterrupt):
        # Ask repeatedly, since a solver that is still starting misses the request.
        for _ in range(int(_SOLVER_GRACE_SECONDS / _POLL_SECONDS)):
            stop()
            if wait([outcome], _POLL_SECONDS).done:
                break
        raise
    return outcome.result()


def is_a_solver_running() -> bool:
    return any(thread.name == _SOLVER_THREAD for thread in threading.enumerate())
