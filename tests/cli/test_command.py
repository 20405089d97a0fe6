"""The command line as a whole: where input comes from, and where output goes."""

import gzip
import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ilpc.cli import ilpc
from ilpc.output import write_atomically
from support import ROOT, run_process

COMMAND = [sys.executable, "-P", "-m", "ilpc"]


@pytest.mark.parametrize("name", ["", *ilpc.commands])
def test_every_help_has_an_example(cli, name):
    assert f"Examples:\n    ilpc {name}" in cli(*filter(None, [name]), "--help").stdout


def test_help_loads_none_of_the_heavy_libraries():
    command = [sys.executable, "-P", "-X", "importtime", "-m", "ilpc", "--help"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert " click" in loaded
    assert not any(f" {name}" in loaded for name in ("sympy", "lark", "z3", "rich", "gmpy2"))


def test_a_spec_is_a_path_a_stem_standard_input_or_a_bundled_name(cli):
    Path("coins.ilpspec").write_text("var mine binary")
    for spec in ("coins.ilpspec", "coins", "-"):
        assert "mine in 0..1" in cli("compile", spec, input="var mine binary").stdout
    assert "pick" in cli("compile", "select").stdout
    assert "did you mean `bin_packing`?" in cli("compile", "binpacking", status=2).stderr


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("o.json", "{"),
        ("o.lp", "\\"),
        ("o.MPS", "*"),
        ("o.smt2", ";"),
        ("o.tex", "%"),
        ("o.txt", "columns"),
        ("o", "columns"),
    ],
)
def test_the_format_follows_the_extension(cli, name, start):
    assert cli("compile", "coins", "-o", name).stdout == ""
    assert Path(name).read_text().startswith(start)
    cli("compile", "coins", "-o", name, "--format", "json")
    assert json.loads(Path(name).read_text())["stage"] == "equality"


def test_gzip_files_are_written_and_read(cli):
    cli("compile", "coins", "-o", "o.lp.gz")
    assert gzip.decompress(Path("o.lp.gz").read_bytes()).endswith(b"End\n")
    assert cli("solve", "o.lp.gz", "--count").stdout == "2\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compile", "coins", "-D", "amount"], "NAME=VALUE"),
        (["compile", "coins", "--data", "absent.json"], "cannot read absent.json"),
        (["compile", "coins", "-o", "absent/o.lp"], "cannot write"),
        (["compile", "coins", "-o", "."], "cannot write"),
        (["compile", "coins", "--limit", "row=3"], "did you mean `rows`?"),
        (["compile", "coins", "--limit", "rows=1"], "needs 2 rows, and the limit is 1"),
        (["compile", "coins", "--aggregate", "--stage", "linear"], "cannot go with"),
        (["compile", "coins", "--symbolic", "--format", "lp"], "text or latex"),
        (["compile", "bin_packing", "-D", "n=6"], "n must be a power of two"),
        (
            ["compile", "bin_packing", "-D", "n=64", "--aggregate", "--method", "paper"],
            "--factored",
        ),
        (["solve", "coins", "--timeout", "nan"], "number of seconds"),
        (["solve", ROOT / "docs/example.cnf"], "use `ilpc reduce`"),
        (["reduce", "compact", "-o", "picture.svg"], "add --solve"),
        (["solve", "coins", "--all", "--count"], "cannot go together"),
        (["check", "coins", "--against", "select"], "share no variable"),
        (["reduce", "queens", "--bound", "1"], "has no objective"),
        (["reduce", "compact", "--to", "schedule"], "did you mean `scheduling`?"),
    ],
)
def test_bad_input_has_status_2_and_no_output(cli, arguments, message):
    result = cli(*arguments, status=2)
    assert (message in result.stderr, result.stdout) == (True, "")


def test_nesting_past_the_stack_is_refused_whatever_the_limit():
    spec = "var x in -1..1; " + "abs(" * 20_000 + "x" + ")" * 20_000 + " = 1"
    result = run_process("compile", "-", "--limit", "nesting=10^6", input=spec)
    assert (result.returncode, "nested too deeply" in result.stderr) == (2, True)


def test_an_empty_spec_and_an_unknown_extension_bring_warnings(cli):
    warnings = cli("compile", "-", "-o", "model.lpp", input="").stderr
    assert "states nothing" in warnings and "so this writes text" in warnings


def test_data_files_are_merged_in_order(cli):
    Path("a.json").write_text('{"amount": 1, "value": [7, 8, 9]}')
    Path("b.json").write_text('{"amount": 16}')
    assert cli("solve", "coins", "--data", "a.json", "--data", "b.json", "--count").stdout == "2\n"


def test_a_failed_command_leaves_the_old_output_file_intact(cli):
    Path("o.lp").write_text("earlier")
    Path("mine.ilpspec").write_text("var x binary")
    cli("compile", "-", "-o", "o.lp", input="var", status=2)
    assert "would be lost" in cli("compile", "mine", "-o", "mine.ilpspec", status=2).stderr

    def cut_short():
        yield "half"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_atomically("o.lp", cut_short())
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "o.lp": "earlier",
        "mine.ilpspec": "var x binary",
    }


def test_the_same_input_gives_the_same_bytes():
    runs = {
        run_process(
            "compile",
            "job_shop",
            "--aggregate",
            "--format",
            "json",
            env=os.environ | {"PYTHONHASHSEED": seed},
        ).stdout
        for seed in "12"
    }
    assert len(runs) == 1 and json.loads(*runs)["digits"]


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    environment = {"TERM": "xterm"} | {
        k: v for k, v in os.environ.items() if k not in ("TERM", "NO_COLOR")
    }
    process = subprocess.Popen(
        [*COMMAND, *arguments], stdout=theirs, stderr=theirs, env=environment
    )
    os.close(theirs)
    shown = b""
    with os.fdopen(ours, "rb", buffering=0) as screen:
        try:
            while chunk := screen.read(65536):
                shown += chunk
        except OSError:
            pass  # The terminal has closed.
    process.wait()
    return shown.decode()


def test_long_numbers_are_shortened_only_on_a_terminal(cli):
    shown = on_a_terminal("compile", "bin_packing", "--aggregate")
    assert " digits)" in shown and "use -o FILE or a pipe" in shown
    assert "…" not in cli("compile", "bin_packing", "--aggregate").stdout


def test_errors_are_highlighted_on_a_terminal(tmp_path):
    (tmp_path / "bad.ilpspec").write_text("var x [bold]")
    shown = on_a_terminal("compile", tmp_path / "bad.ilpspec")
    assert "mvar\x1b[" in shown and "[bold]" in shown


def test_output_that_is_cut_off_ends_quietly():
    command = [*COMMAND, "compile", "bin_packing", "-D", "n=16", "--aggregate"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_ctrl_c_ends_cleanly():
    def allow_interrupts():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*COMMAND, "solve", "job_shop", "--all"], preexec_fn=allow_interrupts, **pipes
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1].strip(), process.returncode) == (b"ilpc: interrupted", 130)


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["prices.csv"], "Try: --data prices.csv"),
        (["-D", "n=4", "k=1"], "Try: -D k=1"),
        (["-D", "n=4,k=1"], "give each parameter a -D of its own"),
    ],
)
def test_a_common_mistake_gets_a_suggested_fix(cli, arguments, says):
    assert says in cli("solve", "queens", *arguments, status=2).stderr


@pytest.mark.parametrize(
    ("is_terminal", "flags", "hints"),
    [(True, [], True), (False, [], False), (True, ["--stage", "equality"], False)],
)
def test_the_hint_to_use_the_linear_stage_appears_only_on_a_terminal(
    cli, monkeypatch, is_terminal, flags, hints
):
    monkeypatch.setattr("ilpc.cli.console._is_terminal", lambda: is_terminal)
    assert ("--stage linear" in cli("compile", "select", *flags, "-o", "rows.lp").stderr) == hints
