"""The one meter of steps, bits and time.

A `Meter` admits steps and bits before the work is done. The time limit belongs to the running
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
# A family's numbers may together take this many times the bits that one of them may.
_FAMILY_BITS_FACTOR = 256
# And so many times those of a file, beyond what its digits account for: `1e9` is short to write.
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
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._unwritten_bits = 0

    def steps(self, count: int, span: Span, limit: str = "steps") -> None:
        """Admit a range's steps, summed over the loops around it. `limit` says what each makes."""
        tick()
        self.limits.check(limit, count, "this range", span)

    def bits(self, bits: int, count: int, span: Span | None) -> None:
        """Admit `count` numbers of up to `bits` bits."""
        if bits > _SHORT_BITS or bits > self.limits.bits:
            tick()
            self.limits.check("bits", bits, "this number", span)
            what = f"this family of long numbers, divided by {_FAMILY_BITS_FACTOR},"
            self.limits.check("bits", bits * count // _FAMILY_BITS_FACTOR, what, span)

    def number(self, text: str, span: Span, what: str = "this number") -> Exact:
        """The exact value of a decimal in a file. ValueError if it is none."""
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
    deadline: float | None = None
    say: Callable[[str], None] | None = None


_NO_LIMIT = _Clock()
_CLOCK = ContextVar("clock", default=_NO_LIMIT)


def _clock_for(seconds: float | None, say: Callable[[str], None] | None) -> _Clock:
    outer = _CLOCK.get()
    ends = (outer.deadline, None if seconds is None else time.monotonic() + seconds)
    return _Clock(min((end for end in ends if end is not None), default=None), say or outer.say)


@contextmanager
def time_limit(seconds: float | None, say: Callable[[str], None] | None = None) -> Iterator[None]:
    """Work inside raises `OutOfTime` after so long, and tells `say` what it is doing."""
    token = _CLOCK.set(_clock_for(seconds, say))
    try:
        yield
    finally:
        _CLOCK.reset(token)


def within_time(
    make: Callable[[], Iterator[T]], seconds: float | None, say: Callable[[str], None] | None = None
) -> Iterator[T]:
    """Makes items under a time limit that starts now, and that their reader is not under."""
    context = copy_context()
    context.run(_CLOCK.set, _clock_for(seconds, say))

    def timed(items: Iterator[T] | None) -> Iterator[T]:
        if items is None:
            raise OutOfTime
        with suppress(StopIteration):
            while True:
                yield context.run(items.__next__)

    try:
        return timed(context.run(make))
    except OutOfTime:
        return timed(None)  # Its reader looks for this at the first item.


def share_of_time(parts: int) -> AbstractContextManager[None]:
    """A time limit of one of so many equal parts of the time that is left."""
    deadline = _CLOCK.get().deadline
    return time_limit(None if deadline is None else (deadline - time.monotonic()) / parts)


def remaining(at_most: float | None = None) -> float | None:
    """Seconds left, or None if there is no end. Raises once none are left."""
    deadline = _CLOCK.get().deadline
    if deadline is None:
        return at_most
    left = deadline - time.monotonic()
    if left <= 0:
        raise OutOfTime
    return left if at_most is None else min(left, at_most)


def tick(doing: str = "") -> None:
    deadline, say = _CLOCK.get()
    if deadline is not None and time.monotonic() >= deadline:
        raise OutOfTime
    if doing and say:
        say(doing)


def paced(items: Iterable[T]) -> Iterator[T]:
    """The items, for as long as there is time."""

    def timed() -> Iterator[T]:
        for item in items:
            tick()
            yield item

    return iter(items) if _CLOCK.get().deadline is None else timed()


def paced_list(items: Iterable[T]) -> list[T]:
    """`list(paced(items))`, at the speed of `list`."""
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
    """Runs a solver in a thread of its own, so that the deadline and Ctrl-C hold whatever it does.

    `stop` asks it to end early. One that does not is left behind.
    """
    from concurrent.futures import Future, wait

    left = remaining()
    give_up = None if left is None else time.monotonic() + left + _SOLVER_GRACE_SECONDS
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as failure:
            outcome.set_exception(failure)

    try:
        threading.Thread(target=run, name=_SOLVER_THREAD, daemon=True).start()
        while not wait([outcome], _POLL_SECONDS).done:
            if give_up is not None and time.monotonic() > give_up:
                raise OutOfTime
    except (OutOfTime, KeyboardInterrupt):
        # Again and again, since a solver that is only starting does not hear it.
        for _ in range(int(_SOLVER_GRACE_SECONDS / _POLL_SECONDS)):
            stop()
            if wait([outcome], _POLL_SECONDS).done:
                break
        raise
    return outcome.result()


def is_a_solver_running() -> bool:
    return any(thread.name == _SOLVER_THREAD for thread in threading.enumerate())
