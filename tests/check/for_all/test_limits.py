"""`check --symbolic` ends with a verdict when the time runs out, and on very long input."""

from itertools import count

import pytest

import ilpc
from ilpc.dsl.base import meter

SPEC = "param n = 2; assert n >= 1; var x in 0..n; var s binary; c: s -> x >= 1"
HEAD = "param n = 2; var x in 0..5\n"
LONG = 3_000


def test_the_time_may_run_out_at_any_moment(saved, tmp_path, monkeypatch):
    """The clock gains a microsecond whenever it is read, so a timeout picks one such moment."""
    path, proof, readings = saved(SPEC), tmp_path / "proof.v", count()
    monkeypatch.setattr(
        meter, "time", type("Clock", (), {"monotonic": lambda: next(readings) / 1e6})
    )
    assert ilpc.check_symbolic(path, coq=proof).status == "proved"
    needed = next(readings)
    for moment in (0, 1, 10, needed // 100, needed // 10, needed // 2, needed - 40, needed - 2):
        proof.unlink(missing_ok=True)
        report = ilpc.check_symbolic(path, coq=proof, timeout=moment / 1e6 + 1e-7)
        assert report.status == ("proved" if proof.exists() else "undecided")


def test_a_file_that_is_finished_late_is_still_written(saved, tmp_path, monkeypatch):
    from ilpc.check.for_all import run

    def finishing_late(*arguments):
        outcome = check_for_all(*arguments)
        monkeypatch.setattr(meter, "time", type("Clock", (), {"monotonic": lambda: 1e18}))
        return outcome

    check_for_all = run.check_for_all
    monkeypatch.setattr(run, "check_for_all", finishing_late)
    assert ilpc.check_symbolic(saved(SPEC), coq=tmp_path / "proof.v").status == "proved"
    assert (tmp_path / "proof.v").exists()


@pytest.mark.sweep()
def test_a_long_chain_of_lets_is_proved(saved):
    lets = "".join(f"let a{k} = a{k - 1} + 1\n" for k in range(1, LONG))
    text = f"{HEAD}let a0 = n\n{lets}x <= a{LONG - 1}"
    assert ilpc.check_symbolic(saved(text)).status == "proved"


@pytest.mark.parametrize(
    "claim",
    [
        f"x > max({', '.join(f'n + {k}' for k in range(LONG))})",
        " xor ".join(f"(x = {k + 6})" for k in range(LONG)),
    ],
    ids=["max", "xor"],
)
def test_a_false_claim_with_thousands_of_operands_is_refuted(saved, monkeypatch, claim):
    monkeypatch.setattr("ilpc.proof.argument._SECONDS_A_STEP", 0.5)
    monkeypatch.setattr("ilpc.check.for_all.small_values._SECONDS_A_TRY", 60)
    monkeypatch.setattr("ilpc.check.for_all.small_values._SECONDS", 60)
    assert ilpc.check_symbolic(saved(f"{HEAD}claim {claim}")).status == "refuted"


def test_a_statement_that_is_too_deep_for_the_prover_is_located(saved):
    sets = "".join(f"let S{k} = {{i for i in S{k - 1} where i != n}}\n" for k in range(1, 8))
    path = saved(f"{HEAD}let S0 = 1..9\n{sets}x in S7")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ilpc.proof.terms.DEEPEST", 7)
        report = ilpc.check_symbolic(path)
    assert report.status == "undecided"
    assert "nested so deeply is beyond this proof" in report.findings[0].how
    assert "spec.ilpspec:10:1" in report.findings[0].how
