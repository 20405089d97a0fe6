"""Prints what ten times the size costs, for each shape of the strong formulation.

Each compile runs in a process of its own. Start-up would hide the growth, so that process first
compiles the same shape at a tiny size, and counts only the time and memory that come after.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

from measure import Cost, heading, row
from shapes import SHAPES, Shape

from ilpc.cli import main

_TINY = 9
_FACTOR = 10
_MOST_GROWTH = 12


def compile_to_lp(spec: Path) -> None:
    output = spec.with_suffix(".lp")
    sys.argv = ["ilpc", "compile", str(spec), "--stage", "linear", "-o", str(output)]
    try:
        main()
    except SystemExit as end:
        if end.code:
            raise RuntimeError(f"this does not compile:\n{spec.read_text()[:500]}") from None


def used_so_far() -> Cost:
    """The processor time and the peak memory of this process."""
    return Cost(time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def cost_past_start_up(tiny: Path, spec: Path) -> Cost:
    sys.stderr = spec.with_suffix(".log").open("w")
    compile_to_lp(tiny)
    # This fills the memory that start-up has freed, which a small compile would get for nothing.
    _ballast = [bytes(length % 1_000) for length in range(20_000)]
    before = used_so_far()
    compile_to_lp(spec)
    after = used_so_far()
    return Cost(after.seconds - before.seconds, after.mebibytes - before.mebibytes)


def measured(shape: Shape, folder: Path, runs: int) -> list[tuple[Cost, int]]:
    """The quickest run and the bytes written, at each of the two sizes, which take turns."""
    paths = [folder / f"{size}.ilpspec" for size in (_TINY, shape.size, _FACTOR * shape.size)]
    for path in paths:
        path.write_text(shape.spec(int(path.stem)))
    tiny, *specs = paths
    costs: dict[Path, list[Cost]] = {spec: [] for spec in specs}
    for spec in specs * runs:
        with multiprocessing.get_context("fork").Pool(1) as process:
            costs[spec].append(process.apply(cost_past_start_up, (tiny, spec)))
    return [(min(costs[spec]), spec.with_suffix(".lp").stat().st_size) for spec in specs]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run just the forms that hold this text")
    parser.add_argument("--runs", type=int, default=3, help="runs of each command (default: 3)")
    options = parser.parse_args()
    columns = "Form", "Grows in", "Size", "Time", "Memory", "Time grew", "Memory grew", "File grew"
    heading("The strong rules at ten times the size", *columns)
    too_steep = []
    with tempfile.TemporaryDirectory() as scratch:
        for shape in (each for each in SHAPES if options.only in each.form):
            (before, short), (after, long) = measured(shape, Path(scratch), options.runs)
            ratios = [new / old for old, new in zip((*before, short), (*after, long), strict=True)]
            size, grew = f"{_FACTOR * shape.size:,}", (f"{ratio:.1f}×" for ratio in ratios)
            row(f"`{shape.form}`", shape.grows_in, size, after, *grew)
            too_steep += [shape.form] * (max(ratios[:2]) > _MOST_GROWTH)
    if too_steep:
        raise SystemExit(f"these grew more than {_MOST_GROWTH}-fold: {'; '.join(too_steep)}")
