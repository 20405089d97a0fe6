"""Random specs for `check --symbolic`, with faults to plant in what ilpc prints."""

import ast
import random
import re
from collections import Counter
from contextlib import contextmanager
from typing import NamedTuple
from unittest import mock

import ilpc
from ilpc.compiler.symbolic.appendix import Appendix
from ilpc.formats.common import appendix_text
from ilpc.inputs import Inputs, open_spec
from support.random_symbolic import random_symbolic_spec
from support.symbolic import compiles, solved, source_names, with_the_originals

CLAIMS = {
    "x + y <= 4": lambda x, y, p, at: x + y <= 4,
    "y*p <= 2": lambda x, y, p, at: y * p <= 2,
    "x <= max(n, k, 2) + 1": lambda x, y, p, at: x <= max(at["n"], at["k"], 2) + 1,
    "p = 1 -> y >= 1": lambda x, y, p, at: p != 1 or y >= 1,
    "x >= -1": lambda x, y, p, at: x >= -1,
}


@contextmanager
def printing(change):
    """While this is active, ilpc's symbolic text goes through `change(stage, text)`."""
    lines = appendix_text._lines

    def changed(appendix, section):
        return change(section.stage, "\n".join(lines(appendix, section))).split("\n")

    with mock.patch.object(appendix_text, "_lines", changed):
        yield


def replacing(stage, old, new):
    """A change for `printing` that replaces the first `old` by `new` in one stage."""

    def change(own, text):
        assert own != stage or old in text, text
        return text.replace(old, new, 1) if own == stage else text

    return change


def with_a_fault(text, seed):
    """The text with a row dropped or off by one, or a range cut short. That may be harmless."""
    draw, lines = random.Random(seed), text.split("\n")
    rows = [at for at, line in enumerate(lines) if re.match(r"\w+: ", line)]
    ranges = [at for at, line in enumerate(lines) if line.startswith("var ")]
    kind = draw.choice(["drop", "shift", "shift", "range"] if rows else ["range"])
    at = draw.choice(ranges if kind == "range" else rows)
    line, mark, remark = lines[at].partition("  #")
    if kind == "shift":
        line = line.replace(": ", f": {draw.choice([1, -1])} + ", 1)
    lines[at] = "" if kind == "drop" else line + " - 1" * (kind == "range") + mark + remark
    return "\n".join(lines)


class Example(NamedTuple):
    spec: object
    claim: str
    samples: list
    path: object


def example(seed, path):
    """A random spec and claim that compile at its defaults, at two samples and with symbols."""
    draw = random.Random(seed)
    while True:
        spec = random_symbolic_spec(draw, seed % 2 == 1, seed % 4 > 1)
        samples = [values for values in spec.samples if compiles(spec.text, values)]
        if len(samples) < 2 or not compiles(spec.text, {}):
            continue
        claim = draw.choice(list(CLAIMS))
        path.write_text(f"{spec.text}\nclaim {claim}\n")
        try:
            Appendix(Inputs().spec(open_spec(path)), "linear", ilpc.Limits())
        except ilpc.IlpcError:
            continue
        return Example(spec, claim, samples, path)


def agrees(example, text, values):
    """Whether, by brute force, a printed stage has the solutions that Python gives the spec."""
    if not compiles(with_the_originals(text), values):
        return False
    output = ilpc.compile_string(with_the_originals(text), values).linear
    numeric = ilpc.compile_file(example.path, values).linear
    # Python's solutions leave out the variables of a gadget.
    names = source_names(numeric)
    if solved(output, [re.sub(r"[#.]", "_", name) for name in names]) != solved(numeric, names):
        return False
    return solved(output, example.spec.names(values)) == Counter(example.spec.solutions(values))


def claim_holds(example, values):
    holds = CLAIMS[example.claim]
    return all(holds(*point[:3], values) for point, _ in example.spec.solutions(values))


def as_python(values):
    """Convert values from the text that `-D` takes to Python. None if one has a fraction."""
    if any("/" in text for text in values.values()):
        return None
    own = {
        name: text if name == "u" else text.replace("{", "[").replace("}", "]")
        for name, text in values.items()
    }
    found = {name: ast.literal_eval(text) for name, text in own.items()}
    return found | ({"u": dict(found["u"])} if "u" in found else {})


def judge(seed, path, faulty_stage=None, timeout=60):
    """Run `check --symbolic` on a random spec, and assert each verdict by brute force.

    Returns the verdicts on the rows and on the claim, whether the rows are right, and the report.
    """
    own, texts = example(seed, path), {}

    def change(stage, text):
        texts[stage] = with_a_fault(text, seed) if stage == faulty_stage else text
        return texts[stage]

    with printing(change):
        report = ilpc.check_symbolic(path, timeout=timeout)
    rows = [each.status for each in report.findings if not each.step.startswith("claim")]
    verdict = "refuted" if "refuted" in rows else "undecided" if "undecided" in rows else "proved"
    claim = next((each.status for each in report.findings if each.step.startswith("claim")), None)
    is_right = all(agrees(own, text, values) for text in texts.values() for values in own.samples)
    assert verdict != "proved" or is_right, (path.read_text(), texts)
    assert claim != "proved" or all(claim_holds(own, values) for values in own.samples)
    if values := report.fails_for and as_python(report.fails_for):
        if verdict == "refuted":
            assert not all(agrees(own, text, values) for text in texts.values()), (values, texts)
        else:
            assert not claim_holds(own, values), (values, path.read_text())
    return verdict, claim, is_right, report
