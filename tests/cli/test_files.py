"""No command overwrites what it read, or replaces a file that it was asked to append to."""

import bz2
import gzip
import lzma
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ilpc
from support import ROOT

COMMAND = f"'{sys.executable}' -P -m ilpc"
INPUTS = {
    "main.ilpspec": 'import "middle"\npack 2 {\ntotal x = n\n}',
    "middle.ilpspec": 'import "part"',
    "part.ilpspec": "param n = 1; var x binary",
    "other.ilpspec": 'import "piece"',
    "piece.ilpspec": "var x binary",
    "data.json": '{"n": 1}',
}


@pytest.fixture(autouse=True)
def inputs(cli):
    for name, text in INPUTS.items():
        Path(name).write_text(text)
    yield
    assert {name: Path(name).read_text() for name in INPUTS} == INPUTS


def shell(line):
    return subprocess.run(
        line.replace("ilpc ", f"{COMMAND} ", 1), shell=True, capture_output=True, text=True
    )


@pytest.mark.parametrize("victim", ["main.ilpspec", "part.ilpspec", "data.json"])
@pytest.mark.parametrize(
    "command",
    ["compile", "compile --symbolic --format text", "solve", "check", "reduce", "reduce --solve"],
)
def test_an_input_is_never_the_output(cli, command, victim):
    result = cli(*command.split(), "main", "--data", "data.json", "-o", victim, status=2)
    assert f"{victim} is an input, and would be lost" in result.stderr


@pytest.mark.parametrize("flags", [["--against", "other"], ["--against", "other", "-D", "n=1,2"]])
def test_an_import_of_the_other_side_or_of_a_sweep_is_never_overwritten(cli, flags):
    assert "would be lost" in cli("check", "main", *flags, "-o", "piece.ilpspec", status=2).stderr


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_not_overwritten_under_another_name(cli, link):
    link("part.ilpspec", "alias.txt")
    assert "would be lost" in cli("compile", "main", "-o", "alias.txt", status=2).stderr


@pytest.mark.parametrize("folder", ["absent", "main.ilpspec"])
def test_an_input_is_not_overwritten_through_a_path_with_a_false_folder(cli, folder):
    result = cli("compile", "main", "-o", f"{folder}/../part.ilpspec", status=2)
    assert "would be lost" in result.stderr


def test_a_saved_packing_or_an_input_in_the_output_folder_is_never_overwritten(cli):
    cli("reduce", "main", "--solve", "-o", "saved.json")
    assert (
        "would be lost"
        in cli("reduce", "main", "--packing", "saved.json", "-o", "saved.json", status=2).stderr
    )
    Path("instance.json").write_text("{}")
    assert (
        "would be lost"
        in cli("reduce", "main", "--data", "instance.json", "-o", "./", status=2).stderr
    )
    assert Path("instance.json").read_text() == "{}"


def test_the_file_behind_standard_input_is_never_overwritten():
    result = shell("ilpc compile - -o part.ilpspec < part.ilpspec")
    assert (result.returncode, "would be lost" in result.stderr) == (2, True)


def test_the_python_api_never_overwrites_an_input(tmp_path, monkeypatch):
    system = ilpc.compile_file("main").linear
    monkeypatch.chdir(ROOT)
    with pytest.raises(ilpc.IlpcError, match="would be lost"):
        system.write(tmp_path / "part.ilpspec")
    monkeypatch.chdir(tmp_path)


def test_what_one_command_read_the_next_may_write(cli):
    cli("compile", "main", "-o", "rows.lp")
    cli("solve", "rows.lp")
    cli("compile", "main", "-o", "rows.lp")


@pytest.mark.parametrize(
    "redirection",
    [
        "/dev/stdout >> log",
        "/dev/stderr 2>> log",
        "/dev/fd/5 5>> log",
        "log >> log",
        "link >> log",
        "log 3>> log",
    ],
)
def test_a_file_that_is_open_for_appending_is_appended_to(redirection):
    Path("log").write_text("earlier\n")
    os.symlink("/dev/stdout", "link")
    assert shell(f"ilpc compile part -o {redirection}").returncode == 0
    assert Path("log").read_text().startswith("earlier\ncolumns\n")


def test_what_is_appended_to_a_compressed_file_is_compressed():
    Path("log.gz").write_bytes(gzip.compress(b"earlier\n"))
    assert shell("ilpc compile part -o log.gz >> log.gz").returncode == 0
    assert gzip.decompress(Path("log.gz").read_bytes()).startswith(b"earlier\ncolumns\n")


def test_a_link_to_a_file_stays_a_link(cli):
    os.symlink("real.txt", "link.txt")
    cli("compile", "part", "-o", "link.txt")
    assert Path("link.txt").is_symlink() and Path("real.txt").read_text().startswith("columns")


@pytest.mark.parametrize("output", ["loop", "loop/inside.txt", "absent/", "x" * 300])
def test_an_output_that_cannot_be_written_is_an_error(cli, output):
    os.symlink("loop", "loop")
    assert "error: cannot write" in cli("compile", "part", "-o", output, status=2).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compile part >&-", "standard output is closed"),
        ("solve part --all >&-", "standard output is closed"),
        ("compile - <&-", "standard input: it is closed"),
        ("compile part -o /dev/stdout >&-", "cannot write"),
        ("compile part > /dev/full", "No space left"),
        ("--help > /dev/full", "No space left"),
    ],
)
def test_a_closed_or_full_stream_is_an_error(line, message):
    result = shell(f"ilpc {line}")
    assert (result.returncode, result.stderr.count("error: "), message in result.stderr) == (
        2,
        1,
        True,
    )
    assert "Traceback" not in result.stderr and "Exception" not in result.stderr


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_an_unwritable_standard_error_changes_neither_result_nor_status(redirection):
    counted, refused = (
        shell(f"ilpc solve {name} --count {redirection}") for name in ("part", "no")
    )
    assert (counted.returncode, counted.stdout, refused.returncode, refused.stdout) == (
        0,
        "2\n",
        2,
        "",
    )


def test_a_refutation_that_nobody_reads_is_still_status_1():
    Path("wrong.ilpspec").write_text("var x binary; claim x = 0")
    reading, writing = os.pipe()
    os.close(reading)
    assert subprocess.run(f"{COMMAND} check wrong", shell=True, stdout=writing).returncode == 1
    os.close(writing)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_compressed_file_is_known_by_its_content(cli, packer):
    packed = packer.compress(ilpc.compile_file("coins").linear.render("mps").encode())
    Path("model.z").write_bytes(packed)
    assert cli("solve", "model.z", "--count").stdout == "2\n"
    Path("model.z").write_bytes(packed[:-20])
    assert "cannot read model.z" in cli("solve", "model.z", status=2).stderr
