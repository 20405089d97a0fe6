"""What a rule's author is promised by the builder, and by the questions."""

from dataclasses import replace

import pytest

import ilpc
from ilpc.compiler.families.num import Rerun, equal, negated, vector
from ilpc.compiler.families.questions import (
    PROVED,
    UNPROVED,
    proved_for_all,
    proved_or_rerun,
    value_or_rerun,
)
from ilpc.compiler.model.system import affines
from ilpc.compiler.operators import OPERATORS
from ilpc.dsl.base.errors import InternalFault
from support.brute import assert_one_to_one

SPEC = "var x[i in 1..3] in i - 3..i; minimize sum(abs(x[i]) for i in 1..3)"
BOX = [(a, b, c) for a in range(-2, 2) for b in range(-1, 3) for c in range(4)]


@pytest.fixture
def with_rows(monkeypatch):
    """Gives `abs` other rows."""
    return lambda rows: monkeypatch.setitem(OPERATORS, "abs", OPERATORS["abs"]._replace(rows=rows))


def in_two_parts(builder, operand):
    """h = x, with one row where i is 2 and two rows elsewhere."""
    copy = builder.helper("copy", builder.bounds(operand), "value", operand)
    is_second = equal(builder.space.indices["i"], 2)
    for condition, senses in ((is_second, ["="]), (negated(is_second), ["<=", ">="])):
        part = builder.space.where(condition)
        for sense in senses:
            builder.inside(part).row((copy - operand).restricted(part), sense, "copy")
    return [copy]


def test_rows_for_a_part_still_define_their_helper(with_rows):
    with_rows(lambda builder, operand: builder.shared("copy", [operand], in_two_parts)[0])
    model = assert_one_to_one(SPEC, BOX, goal=sum)
    assert [row.label for row in model.linear.rows] == [
        "copy#2.1", "copy#1.2", "copy#3.2", "copy#1.3", "copy#3.3"
    ]  # fmt: skip


def test_rows_for_a_part_or_a_step_keep_what_they_assume(with_rows):
    def rows(builder, operand):
        builder = replace(builder, rows=[]).assuming(operand - 3)
        part = builder.space.where(builder.space.indices["i"] > 1)
        builder.inside(part).row(operand.restricted(part), "=", "part")
        builder.at_step(builder.space.indices, 1).row(operand, "=", "step")
        for block in builder.rows:
            ((fact, nest),) = block.assumes
            assumed.append(affines(fact.restricted(nest), block.space))
        return operand

    assumed = []
    with_rows(rows)
    ilpc.compile_string(SPEC)
    assert assumed == [[({c: 1}, -3) for c in columns] for columns in ([1, 2], [0, 1, 2])]


def test_a_definition_cannot_start_on_a_part(with_rows):
    def define(builder, operand):
        return in_two_parts(builder.inside(builder.space.itself()), operand)

    with_rows(lambda builder, operand: builder.shared("copy", [operand], define)[0])
    with pytest.raises(InternalFault, match="first helper"):
        ilpc.compile_string(SPEC)


def test_rows_outside_a_definition_are_refused_and_never_lost(with_rows):
    with_rows(lambda builder, operand: in_two_parts(builder, operand)[0])
    with pytest.raises(InternalFault, match="`abs` must write its rows inside"):
        ilpc.compile_string(SPEC)


def test_only_questions_named_or_rerun_start_the_rule_again():
    sometimes = vector([1, 2]) > 1
    assert (proved_for_all(sometimes), proved_for_all(vector([1, 2]) > 0)) == (UNPROVED, PROVED)
    for question in (proved_or_rerun, lambda number: value_or_rerun(number, "this")):
        with pytest.raises(Rerun) as rerun:
            question(sometimes)
        assert rerun.value.keys == [False, True]


def test_a_value_on_constants_may_not_rerun(monkeypatch):
    asking = OPERATORS["abs"]._replace(value=lambda call: proved_or_rerun(call.operands[0] > 0))
    monkeypatch.setitem(OPERATORS, "abs", asking)
    with pytest.raises(InternalFault, match="never rerun"):
        ilpc.compile_string("var x[-1..1] binary; minimize sum(abs(i)*x[i] for i in -1..1)")
