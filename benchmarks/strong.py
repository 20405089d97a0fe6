"""Prints what ten times the size costs, for each shape of the strong formulation."""

import argparse
import tempfile
from pathlib import Path

from measure import ILPC, Cost, heading, once, row
from shapes import SHAPES, Shape

_FACTOR = 10
_MOST_GROWTH = 12


def measured(shape: Shape, folder: Path, runs: int) -> list[tuple[Cost, int]]:
    """The least cost and the bytes written, at each of the two sizes, which take turns."""
    specs = [folder / "small.ilpspec", folder / "large.ilpspec"]
    for spec, size in zip(specs, (shape.size, _FACTOR * shape.size), strict=True):
        spec.write_text(shape.spec(size))
    costs: dict[Path, list[Cost]] = {spec: [] for spec in specs}
    for spec in specs * runs:
        command = [*ILPC, "compile", spec, "--stage", "linear", "-o", spec.with_suffix(".lp")]
        costs[spec].append(once(command, is_processor_time=True))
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
