"""Times whole processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

MODELS = Path(__file__).parent / "models"
ILPC = [str(Path(sys.executable).with_name("ilpc"))]
# A command that takes longer than this is not run again.
_LONG_SECONDS = 20


class Cost(NamedTuple):
    seconds: float
    mebibytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s | {self.mebibytes:.0f} MiB"


def once(command: list[object], *allowed: int) -> Cost:
    """`allowed` are exit statuses other than 0."""
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, *allowed):
            log.seek(0)
            raise RuntimeError(f"{command} failed:\n{log.read()[-2000:].decode(errors='replace')}")
    return Cost(seconds, usage.ru_maxrss / 1024)


def medians(commands: dict[str, list[object]], runs: int) -> dict[str, Cost]:
    """The commands take turns, so that a slow spell of the machine falls on all of them."""
    costs: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(runs):
        for name, command in commands.items():
            if not costs[name] or costs[name][0].seconds < _LONG_SECONDS:
                costs[name].append(once(command))
    return {
        name: Cost(*map(statistics.median, zip(*found, strict=True)))
        for name, found in costs.items()
    }


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def rows_beside(costs: dict[str, Cost], *cells: object) -> None:
    """A row for each, with its ratios to the first."""
    first = next(iter(costs.values()))
    for name, cost in costs.items():
        ratios = (f"{own / other:.2f}" for own, other in zip(cost, first, strict=True))
        row(*cells, name, cost, *ratios)


def growth(commands: dict[int, list[object]], runs: int) -> list[object]:
    """The cost of the second of two sizes, and its ratios to the first."""
    before, after = medians(commands, runs).values()
    return [after, *(f"{new / old:.1f}×" for old, new in zip(before, after, strict=True))]
