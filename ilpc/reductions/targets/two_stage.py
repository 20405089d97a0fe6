"""A two-stage integer program with small entries, by the Chinese remainder theorem.

The first stage is the configuration ILP's variables. One of its equations holds exactly if it holds
modulo primes whose product passes the most by which it can fail. Each such congruence is a
scenario, Σ (a mod p)·x − p·y = b mod p, with a variable y of its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import gmpy2

from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import fast, known_whole
from ilpc.engine.narrowing import range_of
from ilpc.engine.terms import GroundTerm
from ilpc.formats.common.json_stream import Json
from ilpc.reductions.family import Instance
from ilpc.reductions.packing import Packing, from_uses, uses_of, whole
from ilpc.reductions.target import Target


class _Scenario(NamedTuple):
    """One congruence, entries·x − prime·y = right, with y from `lower` to `upper`.

    `right` is affine in the open guesses.
    """

    label: str
    prime: int
    entries: list[int]
    right: GroundTerm
    lower: int
    upper: int


def _scenarios(instance: Instance) -> Iterator[_Scenario]:
    """Yield, for each equation of the configuration ILP, its congruences modulo enough primes."""
    family, kinds, bins = instance.family, instance.configurations, instance.bins
    lows, highs = [g.lower for g in family.guesses], [g.upper for g in family.guesses]
    # The first equation limits the sum of the variables, and so the left side of each later one.
    equations = [("bins", [1] * len(kinds), GroundTerm(bins), bins * len(kinds))]
    # A slack's count, or an aggregator's, follows from these by linearity.
    names = family.pipeline.linear.model.columns.names
    for name, count in zip(names, instance.count_terms, strict=False):
        entries = [items.get(name, 0) for items in kinds]
        equations.append((name, entries, count, bins * max(entries, default=0)))
    written = 0
    for label, entries, right, most in equations:
        low, high = range_of(right, lows, highs)
        prime = product = 1
        while product <= max(most - low, high):
            prime = int(gmpy2.next_prime(prime))
            product *= prime
            written += len(entries)
            family.pipeline.limits.check("steps", written, "writing the scenarios", None)
            scales = {k: fast(a % prime) for k, a in right.variables.items()}
            own = GroundTerm(fast(right.constant % prime), scales)
            least, greatest = map(known_whole, range_of(own, lows, highs))
            residues = [int(entry % prime) for entry in entries]
            reach = most if label == "bins" else bins * max(residues, default=0)
            lower, upper = min(0, -(greatest // prime)), max(0, (reach - least) // prime)
            yield _Scenario(label, prime, residues, own, lower, upper)


def build(instance: Instance) -> dict[str, Json]:
    """The instance as JSON of a two-stage integer program with small coefficients.

    The first stage says how often each way to fill a bin is used. Each scenario is one equation on
    that, modulo a prime.
    """
    scenarios: list[Json] = [
        {
            "label": label,
            "first": entries,
            "second": -prime,
            "rhs": instance.affine(right) if instance.guess is None else right.constant,
            "lower": low,
            "upper": high,
        }
        for label, prime, entries, right, low, high in paced(_scenarios(instance))
    ]
    first_stage = [f"use[{at}]" for at in range(len(instance.configurations))]
    return {"variables": first_stage, "upper": instance.bins, "scenarios": scenarios}


def from_packing(instance: Instance, packing: Packing) -> Json:
    """The packing as values of the first stage, with the y that each scenario then needs."""
    first = uses_of(instance, packing)
    second = [
        (_dot(each.entries, first) - each.right.constant) // each.prime
        for each in _scenarios(instance)
    ]
    return {"first": first, "second": second}


def judge(_: Instance, written: Mapping[str, Any], solution: Any) -> str | None:
    """What is wrong with `solution` in the `written` two-stage program, or None."""
    first = [whole(value) for _, value in zip(written["variables"], solution["first"], strict=True)]
    if not all(0 <= value <= written["upper"] for value in first):
        return "a variable of the first stage is outside its bounds"
    second = zip(written["scenarios"], map(whole, solution["second"]), strict=True)
    for number, (each, own) in paced(enumerate(second, 1)):
        is_met = _dot(each["first"], first) + each["second"] * own == each["rhs"]
        if not (is_met and each["lower"] <= own <= each["upper"]):
            return f"it breaks scenario {number}"
    return None


def _dot(entries: Sequence[int], values: Sequence[int]) -> int:
    return sum(entry * value for entry, value in zip(entries, values, strict=True) if value)


TARGET = Target(
    "Is there a first stage, within its bounds, that every scenario can complete within its own?",
    build,
    from_packing,
    lambda instance, solution: from_uses(instance, solution["first"]),
    judge=judge,
    lists_full_bins=True,
)
