"""Prints the times of `check --symbolic`, and of Coq on the files that it writes."""

import tempfile
from pathlib import Path

from measure import ILPC, heading, once, row

SPECS = ("select", "block_search", "multiple_knapsack", "bin_packing", "compact", "single")
UNDECIDED = 3

if __name__ == "__main__":
    heading(
        "Proofs for all parameters", "Spec", "With z3", "Writing the file", "Its size", "`coqc`"
    )
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof.v")
        for spec in SPECS:
            check = [*ILPC, "check", spec, "--symbolic"]
            # A claim that counts solutions stays undecided.
            costs = [once(check, UNDECIDED), once([*check, "-o", proof]), once(["coqc", proof])]
            z3, writing, coq = (f"{each.seconds:.0f} s" for each in costs)
            row(spec, z3, writing, f"{proof.stat().st_size / 1000:,.0f} kB", coq)
