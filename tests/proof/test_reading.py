"""A spec's statements of logic mean what the spec does, and assume no more than compiling shows."""

import os
import random
from itertools import product

import pytest

from ilpc.dsl.base.source import Source
from ilpc.inputs import Inputs
from ilpc.proof.reading.scope import Unsupported
from ilpc.proof.reading.system import LogicalSpec, Vocabulary
from support.random_symbolic import random_symbolic_spec
from support.symbolic import compiles
from support.term_values import holds, value_of

EXAMPLES = int(os.environ.get("ILPC_EXAMPLES", "60"))


def read(text):
    return LogicalSpec(Inputs().spec(Source.from_text(text)), Vocabulary())


def elements(system, values, point=None):
    shared = system.shared

    def of_a_set(name, what, at):
        members = [each if isinstance(each, tuple) else (each,) for each in values[name]]
        ends = {"from 0": min(members, default=(1,))[0], "to 0": max(members, default=(0,))[0]}
        return (
            ends[what]
            if what in ends
            else int(at in members)
            if what == "has"
            else members.index(at) + 1
        )

    def element(name, at):
        if " " in name:
            return of_a_set(*name.split(" ", 1), at)
        if name in shared.lets:
            indices, value = shared.lets[name]
            return value_of(value, dict(zip(indices, at, strict=True)), element)
        if name in system.variables:
            return point[f"{name}[{at[0]}]" if at else name]
        if name not in values:
            return value_of(system.aside(shared.parameters[name].written).body, {}, element)
        return values[name][at[0] - (name == "w")] if at else values[name]

    return element


def assumed(system):
    return [
        each
        for each in system.conditions
        if each.is_sure and not each.has_variables and each.of != "whole numbers"
    ]


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("seed", range(EXAMPLES))
def test_random_specs_mean_what_python_says(seed):
    draw, samples = random.Random(seed), []
    while not samples:
        spec = random_symbolic_spec(draw, seed % 2 == 1, seed % 4 > 1)
        samples = (
            [] if ": below(" in spec.text else [v for v in spec.samples if compiles(spec.text, v)]
        )
    system = read(spec.text)
    for values in samples[:3]:
        known = elements(system, values)
        for each in assumed(system):
            assert holds(each.statement, known), (each.span.text, values, spec.text)
        assert all(holds(line.statement, known) for line in system.assertions)
        statements = [f.range for f in system.variables.values()] + [
            c.statement for c in system.constraints
        ]
        names, solutions = spec.names(values), dict(spec.solutions(values))
        box = list(product(range(-1, 3), range(3), *[range(2)] * (len(names) - 2)))
        for point in [*list(solutions)[:10], *draw.sample(box, 12)]:
            at = elements(system, values, dict(zip(names, point, strict=True)))
            try:
                is_a_solution = all(holds(each, at) for each in statements)
            except (ZeroDivisionError, LookupError, ValueError):
                is_a_solution = False  # A term has no value only where a constraint rules it out.
            assert is_a_solution == (point in solutions), (point, values, spec.text)
            if point in solutions and system.objective:
                assert value_of(system.objective, {}, at) == solutions[point]


@pytest.mark.parametrize(
    "line",
    [
        "k = 0 or x/k <= 1",
        "x/k <= 1 or k = 0",
        "(x = 1 or k = 0) or x/k <= 1",
        "not (k != 0 and x/k > 1)",
        "k != 0 -> x/k <= 1",
        "x <= (if k = 0 then 1 else 1/k)",
        "x <= 1/k for i in 1..k",
        "x <= i for i in 1..2 where k != 0 and i/k < 2",
        "x <= sum(1/k for i in 1..2 where k != 0)",
    ],
)
def test_a_guarded_divisor_may_be_zero(line):
    text = f"param k; var x in 0..2; {line}"
    system = read(text)
    assert compiles(text, {"k": 0})
    assert all(holds(each.statement, elements(system, {"k": 0})) for each in assumed(system))


def test_an_unguarded_divisor_is_assumed_not_to_be_zero():
    system = read("param k; var x in 0..2; var s binary; s = 1 or x/k <= 1")
    assert not all(holds(each.statement, elements(system, {"k": 0})) for each in assumed(system))


def test_an_unsupported_form_is_reported_with_its_place():
    with pytest.raises(Unsupported, match=r"computed members.*:1:\d+"):
        read("param n; set S = {2*i for i in 1..n}; var x[S] binary")


@pytest.mark.parametrize(
    "term",
    [
        "a[k]^0", "0*a[k]*x", "(a[k] - a[k])*x", "(x + a[k] - a[k])^2",
        "(x - (x + 1 div (k - 7)) + 1 div (k - 7))*x",
    ],
)  # fmt: skip
def test_what_vanishes_when_a_product_is_multiplied_out_need_not_have_a_value(term):
    text = f"param k; var a[1..3] binary; var x in 0..3; {term} + x <= 2"
    system = read(text)
    assert compiles(text, {"k": 7})
    assert all(holds(each.statement, elements(system, {"k": 7})) for each in assumed(system))


@pytest.mark.parametrize("term", ["a[k]^2", "(2*a[k] + 2*x)*x", "0*a[k]"])
def test_an_element_that_stays_in_a_product_is_assumed_to_exist(term):
    text = f"param k; var a[1..3] binary; var x in 0..3; {term} + x <= 2"
    system = read(text)
    assert not compiles(text, {"k": 7})
    assert not all(holds(each.statement, elements(system, {"k": 7})) for each in assumed(system))


def test_each_branch_of_nested_choices_is_read_once():
    choices = "".join(f"if x = {k} then 1 div n else " for k in range(60))
    system = read(f"param n; var x in 0..99; x <= {choices}1")
    on_divisors = [each.statement for each in assumed(system) if each.subject.op == "div"]
    assert [each.guards for each in on_divisors] == [()] * 60
