"""Gives HiGHS our rows and MiniZinc's for the same models, and prints a Markdown table."""

import argparse
import json
import math
import random
import statistics
import subprocess
import tempfile
import time
import warnings
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import highspy
from flatzinc import as_lp
from measure import MODELS, heading, row

import ilpc

MINIZINC = ["minizinc", "-c", "--solver", "org.minizinc.mip.cplex", "-G", "linear"]
SHIFT_SECONDS = 1


class Result(NamedTuple):
    rows: int
    columns: int
    bound: float
    optimum: float | None
    seconds: float


def generated_data() -> dict[str, dict[str, object]]:
    draw = random.Random(1)

    def table(rows: int, columns: int, values: range) -> list[list[int]]:
        return [draw.choices(values, k=columns) for _ in range(rows)]

    def distances(count: int, side: int) -> list[list[int]]:
        places = table(count, 2, range(side))
        return [[round(math.dist(one, other)) for other in places] for one in places]

    links = draw.sample(list(combinations(range(1, 25), 2)), 100)
    turns = [draw.sample(range(1, 7), 6) for _ in range(7)]
    return {
        "depots": {
            "towns": 60,
            "depots": 15,
            "room": 9,
            "price": 90,
            "trip": table(60, 15, range(100)),
        },
        "offices": {"teams": 7, "meetings": table(7, 7, range(4)), "walk": distances(7, 20)},
        "round_trip": {"towns": 14, "miles": distances(14, 100)},
        "workshop": {"orders": 7, "benches": 6, "turn": turns, "hours": table(7, 6, range(1, 11))},
        "channels": {"masts": 24, "links": len(links), "link": links},
        "ruler": {"notches": 7},
    }


def highs_on(path: Path, **options: object) -> tuple[highspy.Highs, float]:
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options}.items():
        solver.setOptionValue(name, value)
    solver.readModel(str(path))
    start = time.process_time()
    solver.run()
    return solver, time.process_time() - start


def measured(path: Path, seeds: int, limit: float) -> Result:
    relaxed, _ = highs_on(path, solve_relaxation=True)
    runs = [highs_on(path, random_seed=seed, time_limit=limit) for seed in range(1, seeds + 1)]
    solved = (s for s, _ in runs if s.getModelStatus() == highspy.HighsModelStatus.kOptimal)
    return Result(
        relaxed.getNumRow(),
        relaxed.getNumCol(),
        relaxed.getObjectiveValue(),
        next((solver.getObjectiveValue() for solver in solved), None),
        shifted_mean([seconds for _, seconds in runs]),
    )


def shifted_mean(times: list[float]) -> float:
    return statistics.geometric_mean([each + SHIFT_SECONDS for each in times]) - SHIFT_SECONDS


def compare(spec: Path, data: Path, scratch: Path, options: argparse.Namespace) -> list[Result]:
    compiled = ilpc.compile_file(spec, data=data, formulation="strong")
    compiled.stage(options.stage).write(scratch / "ours.lp")
    twin = spec.parent / "minizinc" / f"{spec.stem}.mzn"
    flat = scratch / "theirs.fzn"
    subprocess.run([*MINIZINC, "--no-output-ozn", twin, data, "--fzn", flat], check=True)
    (scratch / "theirs.lp").write_text(as_lp(flat))
    results = [
        measured(scratch / name, options.seeds, options.limit) for name in ("ours.lp", "theirs.lp")
    ]
    optima = [result.optimum for result in results if result.optimum is not None]
    if optima and max(optima) - min(optima) > 1e-4:
        raise SystemExit(f"{spec.stem}: the two optima differ: {optima}")
    has_goal = compiled.linear.objective is not None
    row(
        spec.stem,
        " / ".join(f"{result.rows:,}" for result in results),
        " / ".join(f"{result.columns:,}" for result in results),
        " / ".join(f"{round(result.bound, 2) + 0:g}" for result in results) * has_goal,
        f"{optima[0]:g}" if optima and has_goal else "",
        " / ".join(f"{result.seconds:.2f} s" for result in results),
    )
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    words = "a spec with its twin in minizinc/ beside it, and their data (default: our own)"
    parser.add_argument("cases", nargs="*", metavar="SPEC:DATA", help=words)
    parser.add_argument("--seeds", type=int, default=5, help="HiGHS's, from 1 (default: 5)")
    parser.add_argument("--limit", type=float, default=120, help="seconds a run (default: 120)")
    parser.add_argument("--stage", choices=("linear", "equality"), default="linear")
    options = parser.parse_args()
    warnings.simplefilter("error")  # A large number would make the comparison meaningless.
    with tempfile.TemporaryDirectory() as folder:
        cases = [tuple(map(Path, case.split(":"))) for case in options.cases]
        for name, values in {} if cases else generated_data().items():
            (data := Path(folder, f"{name}.json")).write_text(json.dumps(values))
            cases.append((MODELS / "to_solve" / f"{name}.ilpspec", data))
        heading("ilpc / MiniZinc", "Model", "Rows", "Columns", "LP bound", "Optimum", "HiGHS")
        results = [compare(spec, data, Path(folder), options) for spec, data in cases]
    means = (shifted_mean([each.seconds for each in side]) for side in zip(*results, strict=True))
    row("Shifted geometric mean", "", "", "", "", " / ".join(f"{mean:.2f} s" for mean in means))


if __name__ == "__main__":
    main()
