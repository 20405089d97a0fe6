"""`check --sample`: what is drawn, and from where."""

import re

import pytest

BINS = """param n = 2; param k = 1; var i in 1..n; var mark integer; var s binary; mark = 2^i
pack n for "choose" {{ each i used 1 times; total s = k; decode x[i] = s; {} }}"""
CHOOSE = "param n = 2; param k = 1; {}; var x[1..n] binary; sum(x[i] for i in 1..n) = k"


def test_samples_are_seeded_meet_the_assertions_and_keep_what_is_given(cli, saved):
    text = "param n in 1..30 = 2; param k = 3; assert n mod 7 = 2; var x in 0..n; claim x <= 20 + k"
    said = cli("check", saved(text), "--sample", "9", "-D", "k=0", status=1).stdout
    assert re.search("counterexample: -D n=(23|30) -D k=0", said)
    assert said == cli("check", saved(text), "--sample", "9", "-D", "k=0", status=1).stdout
    result = cli("check", saved(text), "--sample", "9", "--seed", "4", "-D", "n=2")
    assert "on 4 random samples only, for n = 2" in result.stdout
    assert "`k` has no stated range, so it was drawn from 1..4" in result.stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("param n = 9; assert n > 50; var x binary", "the assertion on line 1"),
        ("var x binary", "nothing to sample"),
    ],
)
def test_samples_that_cannot_be_drawn_are_an_error(text, words, cli, saved):
    assert words in cli("check", saved(text), "--sample", "3", status=2).stderr


@pytest.mark.sweep()
def test_samples_meet_the_sources_assertions_too(cli, saved):
    saved(CHOOSE.format("assert k < n"), "choose.ilpspec")
    said = cli("check", saved(BINS.format("sample n, k in 1..3")), "--sample", "9").stdout
    assert "on 3 random samples only" in said


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("sample n in 1..k", "`n` is drawn before `k` has a value"),
        ("sample n in 1..2; sample k, n in 1..3", "`n` has a `sample` line already"),
        ("sample k in {(1, 2)}", "`k` cannot be a tuple"),
    ],
)
def test_a_faulty_sample_line_is_an_error(lines, words, cli, saved):
    saved(CHOOSE.format("let unused = 0"), "choose.ilpspec")
    assert words in cli("check", saved(BINS.format(lines)), "--sample", "3", status=2).stderr
