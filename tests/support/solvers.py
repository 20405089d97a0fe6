"""Other solvers, each of which reads one of our files and writes its answer beside it."""

import subprocess
import sys

from support import tool

# OR-Tools carries its own HiGHS, which cannot share a process with this one.
_HIGHS = """
import highspy, sys
style, *paths = sys.argv[1:]
for path in paths:
    h = highspy.Highs(); h.silent()
    assert h.readModel(path) != highspy.HighsStatus.kError
    h.run()
    h.writeSolution(path + ".sol", int(style))
"""


def answer_to(path):
    """The path at which a solver writes its solution of the file `path`."""
    return path.with_name(path.name + ".sol")


def highs(*paths, style=0):
    subprocess.run([sys.executable, "-c", _HIGHS, str(style), *paths], check=True)


def glpk(path, flag="-w"):
    kind = "--lp" if path.suffix == ".lp" else "--freemps"
    command = [tool("glpsol"), kind, path, flag, answer_to(path)]
    subprocess.run(command, check=True, capture_output=True)


def cbc(path, printing="normal"):
    command = [tool("cbc"), path, "solve", "printingOptions", printing, "solu", answer_to(path)]
    subprocess.run(command, check=True, capture_output=True)


def relaxed_bound(system, folder):
    """GLPK's optimum of the system's relaxation, in which no column need be an integer."""
    system.write(path := folder / "relaxed.lp")
    command = [tool("glpsol"), "--lp", path, "--nomip", "-w", answer_to(path)]
    subprocess.run(command, check=True, capture_output=True)
    (line,) = (each for each in answer_to(path).read_text().splitlines() if each.startswith("s "))
    assert line.split()[4] == "f", line
    return float(line.split()[-1])
