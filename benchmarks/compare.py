"""Runs ilpc beside its peers, and prints Markdown tables. `benchmarks/run` sets it up first."""

import argparse
import json
import os
import random
import re
import shutil
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from files import files, growth_of_files
from generated import write_formula
from measure import ILPC, MODELS, growth, heading, medians, row, rows_beside

WORKLOADS = [
    ("select", 1_000),
    ("select", 10_000),
    ("select", 100_000),
    ("assignment", 300),
    ("logic", 1_000),
    ("logic", 10_000),
]
# The largest size at which each peer is run. With --uncapped there is none.
CAPS = {
    "GLPK, by hand": {"select": 100_000, "assignment": 300},
    "linopy, by hand": {"select": 100_000, "assignment": 300},
    "MiniZinc": {"select": 10_000, "assignment": 300, "logic": 1_000},
    "CPMpy": {"select": 100_000, "assignment": 300, "logic": 1_000},
    "Pyomo GDP": {"select": 10_000, "assignment": 300},
}
FORMULAS = [
    ("fewest", 20, 91),
    ("fewest", 50, 218),
    ("fewest", 100, 420),
    ("single", 20, 91),
    ("single", 100, 420),
    ("single", 250, 1065),
    ("compact", 20, 91),
    ("compact", 100, 420),
    ("paper", 10, 42),
]
LINEAR_LP = ["--stage", "linear", "-o", "out.lp"]
FACTORED = ["--aggregate", "--factored", "-o", "out.json"]


def compiling(workload: str, size: int, flags: list[str]) -> list[object]:
    return [*ILPC, "compile", MODELS / f"{workload}.ilpspec", "-D", f"N={size}", *flags]


def peer_command(peer: str, workload: str, size: int) -> list[object] | None:
    """None if the peer is not installed."""
    if peer.startswith("GLPK"):
        Path("size.dat").write_text(f"data; param N := {size}; end;\n")
        model = MODELS / f"{workload}.mod"
        command = ["glpsol", "--check", "-m", model, "-d", "size.dat", "--wlp", "out.lp"]
        return command if shutil.which("glpsol") else None
    if peer == "MiniZinc":
        flags = ["-c", "-G", "linear", "--no-output-ozn", "--fzn", "out.fzn", "-D", f"N={size}"]
        return (
            ["minizinc", *flags, MODELS / f"{workload}.mzn"] if shutil.which("minizinc") else None
        )
    package = peer.split()[0].rstrip(",").lower()
    script = MODELS / f"with_{package}.py"
    return [sys.executable, script, workload, size, "out.lp"] if find_spec(package) else None


def shape_of_lp(path: Path) -> tuple[int, int]:
    """Rows and columns, read a line at a time: a child's peak memory starts at its parent's."""
    counts, section = {"Subject To": 0, "General": 0}, ""
    with path.open() as lines:
        for line in lines:
            if not line.startswith(" "):
                section = line.strip()
            elif section == "General" or (section in counts and ":" in line):
                counts[section] += 1
    return counts["Subject To"], counts["General"]


def knapsack_row(options: argparse.Namespace) -> None:
    heading("A spec to one row", "Output", "Time", "Memory", "Time / GLPK", "Memory / GLPK")
    size = 100_000
    if not (glpsol := peer_command("GLPK", "select", size)):
        raise SystemExit("glpsol is not installed")
    commands = {"GLPK, rows by hand to LP": glpsol}
    commands["ilpc, linear stage to LP"] = compiling("select", size, LINEAR_LP)
    for format in ("JSON", "LP", "text", "MPS"):
        flags = [*FACTORED[:-1], f"out.{format.lower()}"]
        commands[f"ilpc, factored row to {format}"] = compiling("select", size, flags)
    rows_beside(medians(commands, options.runs))


def peers(options: argparse.Namespace) -> None:
    heading(
        "Model text to LP file",
        "Workload",
        "Tool",
        "Time",
        "Memory",
        "Time / ilpc",
        "Memory / ilpc",
    )
    for workload, size in WORKLOADS:
        commands = {"ilpc": compiling(workload, size, ["--stage", "linear", "-o", "ilpc.lp"])}
        for peer, caps in CAPS.items():
            if workload in caps and (options.uncapped or size <= caps[workload]):
                if command := peer_command(peer, workload, size):
                    commands[peer] = command
                else:
                    print(f"{peer} is not installed", file=sys.stderr)
        costs = medians(commands, options.runs)
        if workload == "select" and shape_of_lp(Path("ilpc.lp")) != (5 * size - 1, 4 * size):
            raise SystemExit("the LP file of `select` does not have 5N - 1 rows and 4N columns")
        rows_beside(costs, f"{workload} {size:,}")


def scaling(options: argparse.Namespace) -> None:
    heading(
        "Ten times the input", "Workload", "Output", "Time", "Memory", "Time grew", "Memory grew"
    )
    # An assignment model has N^2 variables.
    for workload, small, large in [
        ("select", 10**4, 10**5),
        ("assignment", 300, 949),
        ("logic", 10**3, 10**4),
    ]:
        for output, flags in (("linear LP", LINEAR_LP), ("factored row", FACTORED)):
            commands = {size: compiling(workload, size, flags) for size in (small, large)}
            row(f"{workload} {small:,} to {large:,}", output, *growth(commands, options.runs))
    growth_of_files(options.runs)


def alone(options: argparse.Namespace) -> None:
    lines = [f"var x[0..{10**4}] in 0..9", f"var s[0..{10**4}] binary"]
    forms = [
        "{k}*x[{i}] + 2*x[{j}] <= 5*{k}",
        "x[{i}] = x[{j}]*s[{i}] + 3*(1 - s[{i}])",
        "s[{i}] -> x[{i}] != x[{j}]",
    ]
    lines += [f"C{i}: " + forms[i % 3].format(i=i, j=i + 1, k=i % 11 + 1) for i in range(10**4)]
    Path("separate.ilpspec").write_text("\n".join(lines))
    paper = ["bin_packing", "-D", "n=64", "-D", "m=96"]
    commands = {
        "`ilpc --help`": ["--help"],
        "compile `select`, the bundled spec": ["compile", "select"],
        "compile 10,000 separately written constraints": ["compile", "separate", "-o", "out.lp"],
        **{
            f"`bin_packing` at n = {n}, factored": [
                "compile",
                "bin_packing",
                "-D",
                f"n={n}",
                *FACTORED,
            ]
            for n in (4, 64, 128, 256)
        },
        "`bin_packing` at n = 64, written out": [
            "compile",
            *paper,
            "--aggregate",
            "-o",
            "out.json",
        ],
        "`solve --count` at n = 64": ["solve", *paper, "--count"],
        "`check` at n = 16": ["check", "bin_packing", "-D", "n=16"],
    }
    heading("ilpc alone", "Command", "Time", "Memory")
    for name, arguments in commands.items():
        row(name, medians({name: [*ILPC, *arguments]}, options.runs)[name])


def flow_commands(nodes: int) -> dict[str, list[object]]:
    """On a seeded random graph with four arcs a node, which is saved for each tool."""
    draw, costs = random.Random(nodes), {}
    while len(costs) < 4 * nodes:
        costs[tuple(draw.sample(range(1, nodes + 1), 2))] = draw.randint(1, 99)
    arcs = [(*ends, cost) for ends, cost in costs.items()]
    lines = "".join("{},{},{}\n".format(*arc) for arc in arcs)
    Path("arcs.json").write_text(json.dumps({"n": nodes, "arc": arcs}))
    Path("arcs.csv").write_text(f"from,to,cost\n{lines}")
    Path("arcs.dat").write_text(f"data; param n := {nodes}; param: Arcs: cost := {lines}; end;\n")
    on_a_table, on_a_set = (MODELS / f"flow_on_a_{kind}.ilpspec" for kind in ("table", "set"))
    from_csv = ["-D", f"n={nodes}", "--data", "arcs.csv"]
    return {
        "ilpc, a table from JSON": [
            *ILPC,
            "compile",
            on_a_table,
            "--data",
            "arcs.json",
            *LINEAR_LP,
        ],
        "ilpc, a set from CSV": [*ILPC, "compile", on_a_set, *from_csv, *LINEAR_LP],
    }


def sparse(options: argparse.Namespace) -> None:
    heading("A sparse graph", "Nodes", "Tool", "Time", "Memory")
    glpsol = ["glpsol", "--check", "-m", MODELS / "flow.mod", "-d", "arcs.dat", "--wlp", "glpk.lp"]
    for nodes in (3_000, 30_000):
        commands = flow_commands(nodes)
        if shutil.which("glpsol") and (options.uncapped or nodes <= 3_000):
            commands["GLPK"] = glpsol
        for tool, cost in medians(commands, options.runs).items():
            row(f"{nodes:,}", tool, cost)
        if shape_of_lp(Path("out.lp"))[1] != 4 * nodes:
            raise SystemExit("the LP file of the flow does not have a column for each arc")


def formulas(options: argparse.Namespace) -> None:
    columns = "Item types", "Bits", "There and back", "Memory"
    heading("A formula to bin packing", "Encoding", "Variables", "Clauses", *columns)
    for encoding, variables, count in FORMULAS:
        write_formula(Path("formula.cnf"), variables, count)
        command = [*ILPC, "reduce", "formula.cnf", "--encoding", encoding, "--solve", "-o", "out"]
        cost = medians({encoding: command}, options.runs)[encoding]
        sizes = re.search(r"(\S+) item types, .* capacity of (\S+) bits", Path("out").read_text())
        row(f"`{encoding}`", variables, f"{count:,}", *sizes.groups(), cost)


PARTS = {
    "row": knapsack_row,
    "files": files,
    "peers": peers,
    "scaling": scaling,
    "alone": alone,
    "formulas": formulas,
    # Last, since it makes this process large, and a child's peak memory starts at its parent's.
    "sparse": sparse,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run just this part")
    parser.add_argument("--runs", type=int, default=5, help="runs of each command (default: 5)")
    parser.add_argument("--uncapped", action="store_true", help="run the slow peers at every size")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for part in arguments.only or PARTS:
            PARTS[part](arguments)
