"""Proves what the strong rules took from the linear constraints, which both sides have."""

from collections.abc import Sequence
from dataclasses import replace

from ilpc.check.neighbours import Neighbours
from ilpc.check.stages.one_pass import OnePass
from ilpc.check.stages.pieces import Unproved
from ilpc.check.stages.prover import RowProver
from ilpc.dsl.base.meter import paced
from ilpc.engine.narrowing import range_of
from ilpc.engine.propagation import SearchPropagator
from ilpc.engine.terms import GroundTerm, Requirement, compare


def prover_with_known_facts(one_pass: OnePass, rows: Sequence[GroundTerm]) -> RowProver | None:
    """Prove the inequalities that the compiler assumed, and return a prover that may use them.

    They are the model's `known`, and must follow from `rows`, those of the spec's linear
    constraints. None if propagation shows that the rows have no solution. Raises `Unproved` if an
    inequality does not follow.
    """
    before, after = one_pass.before, one_pass.after
    linear = replace(before, requirements=[Requirement("", row) for row in rows])
    if (box := SearchPropagator(linear, keep=range(one_pass.kept)).root) is None:
        return None
    lows = [*box.lows, *after.lowers[one_pass.kept :]]
    highs = [*box.highs, *after.uppers[one_pass.kept :]]
    prover = RowProver(replace(one_pass, after=replace(after, lowers=lows, uppers=highs)))
    nearby = Neighbours(rows)
    for terms, constant in paced(one_pass.step.model.known):
        value = GroundTerm(constant, terms)
        if max(terms, default=one_pass.kept) >= one_pass.kept:
            raise Unproved("a known fact")
        if range_of(value, lows, highs)[1] > 0:
            fact = compare(value, "<=", GroundTerm())
            if not any(prover.follows([fact], given) for given in nearby.widening(fact)):
                raise Unproved("what the linear constraints were taken to imply")
            prover.known.setdefault(min(terms), []).append(fact)
    return prover
