"""Solvers' files as input: ilpc beside GLPK and HiGHS, each of which reads one and writes LP."""

import argparse
import sys
from pathlib import Path

from generated import write_mps
from measure import ILPC, growth, heading, medians, once, row, rows_beside

# Columns, rows and their sense. There are 25 entries for every 3 columns.
SHAPES = {"wide": (60_000, 100, "E"), "tall": (60_000, 40_000, "L")}
HIGHS = """import highspy, sys
highs = highspy.Highs()
assert highs.readModel(sys.argv[1]) == highspy.HighsStatus.kOk
highs.writeModel("highs.lp")"""


def glpsol(file: str, output: str) -> list[object]:
    return [
        "glpsol",
        "--check",
        "--lp" if file.endswith("lp") else "--freemps",
        file,
        "--wlp",
        output,
    ]


def compiling(file: str, *flags: str) -> list[object]:
    return [*ILPC, "compile", file, *(flags or ("--stage", "linear", "-o", "out.lp"))]


def write_both(name: str, columns: int, rows: int, sense: str) -> None:
    """The LP file is GLPK's translation of the MPS file."""
    write_mps(Path(f"{name}.mps"), columns, rows, sense)
    once(glpsol(f"{name}.mps", f"{name}.lp"))


def files(options: argparse.Namespace) -> None:
    ratios = "Time / GLPK", "Memory / GLPK"
    heading("A solver's file to an LP file", "Input", "Tool", "Time", "Memory", *ratios)
    for name, shape in SHAPES.items():
        write_both(name, *shape)
        for file in (f"{name}.mps", f"{name}.lp"):
            commands = {
                "GLPK": glpsol(file, "glpk.lp"),
                "HiGHS": [sys.executable, "-c", HIGHS, file],
                "ilpc": compiling(file),
            }
            rows_beside(medians(commands, options.runs), file)


def growth_of_files(runs: int) -> None:
    for name, (columns, rows, sense) in SHAPES.items():
        small = columns // 10
        write_both(f"{name}{small}", small, rows if name == "wide" else rows // 10, sense)
        write_both(f"{name}{columns}", columns, rows, sense)
        for kind, output, flags in (
            ("mps", "linear LP", ()),
            ("lp", "linear LP", ()),
            ("mps", "factored row", ("--aggregate", "--factored", "-o", "out.json")),
        ):
            commands = {
                size: compiling(f"{name}{size}.{kind}", *flags) for size in (small, columns)
            }
            row(f"{name}.{kind} {small:,} to {columns:,}", output, *growth(commands, runs))
