"""Random specs, compiled with symbols, against their meaning in Python at several values."""

import os
import random
import re
from collections import Counter

import pytest

import ilpc
from support import STAGES
from support.random_symbolic import random_symbolic_spec
from support.symbolic import compiles, solved, with_the_originals

EXAMPLES = int(os.environ.get("ILPC_EXAMPLES", "20"))
MOST_SAMPLES = 4
# A part that has no value at any parameters is refused, though a loop around it may be empty.
REFUSALS = r"needs values|division by zero|no negative power|log2 needs|of nothing|the assertion"


def example(seed, path, has_gadgets):
    """A random spec, two or more sets of values at which it compiles, and its symbolic text."""
    draw, stage = random.Random(seed), STAGES[seed % 3]
    for _ in range(30):
        spec = random_symbolic_spec(draw, seed % 2 == 1, has_gadgets)
        samples = [values for values in spec.samples if compiles(spec.text, values)]
        if len(samples) < 2:
            continue
        path.write_text(spec.text)
        try:
            if stage == "knapsack":
                # Nothing can list that row's solutions, but ilpc certifies it against its digits.
                method = "tight" if seed % 4 >= 2 else "paper"
                ilpc.symbolic(path, stage=stage, format="latex", method=method)
            text = ilpc.symbolic(path, stage=stage.replace("knapsack", "equality"))
            return spec, samples[:MOST_SAMPLES], text
        except ilpc.IlpcError as refusal:
            assert all(re.search(REFUSALS, each.message) for each in refusal.diagnostics), spec.text
    raise AssertionError("every spec was refused")


@pytest.mark.sweep(every=7)
@pytest.mark.filterwarnings("ignore:.*warning")
@pytest.mark.parametrize("seed", range(EXAMPLES))
@pytest.mark.parametrize("has_gadgets", [False, True], ids=["plain", "logarithmic"])
def test_random_symbolic_output_has_the_specs_solutions(tmp_path, seed, has_gadgets):
    spec, samples, text = example(seed, tmp_path / "random.ilpspec", has_gadgets)
    for values in samples:
        output = ilpc.compile_string(with_the_originals(text), values).linear
        found = solved(output, spec.names(values))
        assert found == Counter(spec.solutions(values)), (values, spec.text, text)
