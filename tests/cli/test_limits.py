"""Every limit and `--timeout` holds in every command. No test here reads the real clock."""

import itertools
import json
import signal
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

import ilpc
from ilpc.dsl.base import meter
from support import ROOT

PACK = "var x binary\npack {} {{\n{}\n}}"
SQUARE = "for i in 1..20000, j in 1..20000"
HARD = """
var x[1..50] binary
let a[i in 1..50, k in 1..5] = 11^(i*i + 50*k) mod (10^{0} + 19)
sum(a[i, k]*x[i] for i in 1..50) = sum(a[i, k] for i in 1..50) div 2 for k in 1..5
maximize x[1]
"""


@pytest.mark.parametrize("command", ["reduce", "check"])
@pytest.mark.parametrize(
    ("bins", "line", "limit"),
    [
        (2, f"total x = 1 {SQUARE}", "steps"),
        (2, f"guess x {SQUARE} where i < 0", "steps"),
        (2, "total x = sum(1 for j in 1..20000) for i in 1..20000", "steps"),
        (2, f"each x used sum(0 {SQUARE}) times", "steps"),
        (f"sum(1 {SQUARE})", "total x = 1", "steps"),
        (2, "total x = prod(2^1000 for i in 1..10^6)", "bits"),
        (2, "guess x in 0..9^9^9^9", "bits"),
    ],
)
def test_a_pack_block_is_held_to_the_limits(cli, command, bins, line, limit):
    assert f"--limit {limit}=" in cli(command, "-", input=PACK.format(bins, line), status=2).stderr


@pytest.mark.parametrize(
    "line",
    [
        "max(sum(x for j in 1..20000) for i in 1..20000) <= 1",
        "var t integer; t = sum(x for j in 1..20000) for i in 1..20000",
        f"0*x*sum(x {SQUARE}) = 0",
        f"claim sum(0 {SQUARE}) solutions",
        f"claim x <= 1 {SQUARE} where i < 0",
    ],
)
def test_steps_are_counted_over_all_the_loops_around_a_range(cli, line):
    assert (
        "400,000,000 loop steps"
        in cli("check", "-", input=f"var x binary; {line}", status=2).stderr
    )


@pytest.mark.parametrize("command", ["compile", "solve", "check", "reduce"])
def test_every_command_counts_the_same_steps(cli, command):
    text = "sum(sum(x for j in 1..i) for i in 1..4 where i > 1) >= 0\n" + PACK.format(
        2, "total x = 1"
    )
    cli(command, "-", "--limit", "steps=9", input=text)
    assert (
        "needs 9 loop steps" in cli(command, "-", "--limit", "steps=8", input=text, status=2).stderr
    )


@pytest.mark.parametrize(
    "text",
    ["var x in 0..2^200", f"var x in 0..{2**200}", "let a = 3\n" + "".join(
        f"let {'a' * (k + 1)} = {'a' * k} + 1/{'a' * k}\n" for k in range(1, 40)
    )],
    ids=["a power", "its digits", "sums of fractions"],
)  # fmt: skip
def test_a_low_limit_on_bits_holds(cli, text):
    assert (
        "--limit bits=" in cli("compile", "-", "--limit", "bits=100", input=text, status=2).stderr
    )


def stored_row():
    return json.loads(ilpc.compile_file("coins").knapsack.render("json", factored=True))


@pytest.mark.parametrize("number", ["1e1000000000", "1e" + "9" * 30])
def test_a_stored_number_past_the_limit_is_refused(cli, number):
    row = stored_row()
    row["digits"][1]["rhs"] = number
    complaint = cli("check", "-", input=json.dumps(row, indent=1), status=2).stderr
    assert (
        "digits[1].rhs needs more bits than the limit" in complaint and f'"{number}"' in complaint
    )


def test_many_long_numbers_in_short_notation_count_together_towards_the_limit(cli):
    numbers = [f"{k}e1000" for k in range(1, 40)]
    Path("data.json").write_text(json.dumps({"w": numbers}))
    for flags in (["--data", "data.json"], ["-D", f"w=[{', '.join(numbers)}]"]):
        result = cli(
            "compile", "-", *flags, "--limit", "bits=10000", input="param w[1..39]", status=2
        )
        assert "this file's powers of ten" in result.stderr


@pytest.mark.parametrize("limit", ["rows", "columns", "row_bytes"])
def test_a_stored_row_is_held_to_the_limits(cli, limit):
    result = cli("check", "-", "--limit", f"{limit}=2", input=json.dumps(stored_row()), status=2)
    assert f"--limit {limit}=" in result.stderr


def test_a_formula_is_held_to_the_limit_on_rows(cli):
    result = cli("reduce", ROOT / "docs/example.cnf", "--limit", "rows=4", status=2)
    assert "this formula needs 5 rows" in result.stderr


@pytest.fixture
def clock(monkeypatch):
    """Each reading takes a second, so a time limit is a number of readings."""
    readings = itertools.count()
    monkeypatch.setattr(meter, "time", SimpleNamespace(monotonic=lambda: next(readings)))
    return readings


@pytest.mark.parametrize(
    "arguments",
    [
        "check long", "check long --against long", "check long.lp", "check long.json",
        "solve long", "solve long --count", "solve long --all", "reduce long", "reduce long.cnf",
        "compile long --aggregate", "compile long.lp",
    ],
)  # fmt: skip
def test_long_work_reads_the_clock_as_it_goes_and_stops(cli, clock, arguments):
    text = "var x[1..3000] in 0..9\nx[i] <= x[i+1] for i in 1..2999\n"
    Path("long.ilpspec").write_text(text + "pack 1 {\ntotal x[i] = 1 for i in 1..3000\n}")
    Path("long.cnf").write_text("p cnf 1 3000\n" + "1 0\n" * 3000)
    compiled = ilpc.compile_string(text)
    compiled.linear.write("long.lp")
    compiled.knapsack.write("long.json", factored=True)
    cli(*arguments.split(), "--timeout", 2000, "-o", "out", status=3)
    assert next(clock) < 2020
    assert not Path("out").exists() or "proved\n" not in Path("out").read_text()


def test_a_check_is_undecided_wherever_its_time_runs_out(clock):
    text = "var x, y in 0..2; x != y; claim 6 solutions\n"
    text += "pack 2 {\ntotal x = 1; total y = 1; guess helpers\n}"
    compiled = ilpc.compile_string(text)
    statuses = [compiled.check(timeout=seconds).status for seconds in range(0, 900, 7)]
    assert sorted(statuses, reverse=True) == statuses and set(statuses) == {"undecided", "proved"}


def test_the_timeout_of_solutions_does_not_apply_to_the_code_that_reads_them(clock):
    solutions = ilpc.compile_string("var x in 0..10^9").solutions(timeout=100)
    assert next(solutions) == {"x": 0}
    assert ilpc.compile_string("var x in 0..999; x != 5").count() == 999
    with pytest.raises(TimeoutError):
        list(solutions)


def test_a_sweep_whose_workers_die_is_undecided():
    program = """
import multiprocessing, threading
from ilpc.cli import main

def kill():
    for worker in multiprocessing.active_children():
        worker.kill()

threading.Timer(2, kill).start()
main()
"""
    command = [sys.executable, "-P", "-c", program, "check", "-", "-D", "n=1,2", "--timeout", "3"]
    text = f"param n{HARD.format(22)}claim n solutions"
    result = subprocess.run(command, input=text, capture_output=True, text=True, timeout=300)
    assert (result.returncode, "result: undecided, for n = 1; n = 2" in result.stdout) == (3, True)


def test_a_solver_past_its_time_limit_is_interrupted_and_abandoned():
    stopped, released = threading.Event(), threading.Event()
    with pytest.raises(TimeoutError), meter.time_limit(0.2):
        meter.wait_for(released.wait, stopped.set)
    assert stopped.is_set() and meter.is_a_solver_running()
    released.set()
    for thread in threading.enumerate():
        if thread.name == "ilpc solver":
            thread.join()


@pytest.mark.parametrize("digits", [22, 7], ids=["z3", "CP-SAT"])
@pytest.mark.parametrize("flags", [[], ["--timeout", "900"]])
def test_ctrl_c_inside_a_solver_is_status_130(digits, flags):
    program = """
import os, signal, threading, time
from ilpc.cli import main
from ilpc.dsl.base.meter import is_a_solver_running

def interrupt():
    while not is_a_solver_running():
        time.sleep(0.01)
    time.sleep(0.3)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
main()
"""
    command = [sys.executable, "-P", "-c", program, "solve", "-", *flags]
    result = subprocess.run(command, input=HARD.format(digits), capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (128 + signal.SIGINT, "")
    assert result.stderr.endswith("ilpc: interrupted\n")
