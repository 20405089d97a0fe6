"""A packing that is too large to hold is worked out a bin at a time, and judged like any other."""

import pickle
import random

import pytest

import ilpc
from ilpc.formats.common.json_stream import dump
from ilpc.reductions import Bin, packing
from ilpc.reductions.contents import Contents
from ilpc.reductions.family import nonzero
from ilpc.reductions.reduction import BadPacking
from support import ROOT

FORMULA = ROOT / "docs/example.cnf"


@pytest.fixture
def never_held(monkeypatch):
    return lambda: monkeypatch.setattr(packing, "_MOST_BITS_HELD", 0)


@pytest.mark.parametrize(
    ("encoding", "to"),
    [("compact", "bin-packing"), ("paper", "scheduling"), ("single", "cone-polytope")],
)
def test_a_lazy_packing_equals_the_stored_one(never_held, encoding, to):
    reduction = ilpc.reduce_file(FORMULA, encoding=encoding, to=to)
    instance, held = reduction.sat.pack_an_assignment()
    solutions = packing.solutions_in(reduction.family, held)
    never_held()
    same, worked_out = packing.packing_of_solutions(reduction.family, solutions)
    assert {type(items) for _, items in worked_out} == {Contents} and same == instance
    assert worked_out[::-1] == held[::-1]
    saved = (
        dump(reduction.saved(reduction.decode(same, reduction.target.from_packing(same, each)), ""))
        for each in (held, worked_out)
    )
    assert len(set(map("".join, saved))) == 1


def test_a_program_gets_plain_data_that_pickles(never_held):
    never_held()
    packed = ilpc.reduce_file(FORMULA, encoding="paper").solve()
    assert {type(items) for _, items in packed.packing} == {dict}
    assert pickle.loads(pickle.dumps(packed)).packing == packed.packing


def test_a_wrong_lazy_packing_is_refused_after_a_right_one(never_held):
    never_held()
    reduction = ilpc.reduce_file(FORMULA)
    packed = reduction.answer(None, False).packed
    instance, (first, second, *rest) = packed.instance, packed.packing
    with pytest.raises(BadPacking, match="it packs"):
        reduction.decode(instance, packing.as_json([second, second, *rest]))
    one_more = Bin(first.times, {**first.items, "top#1": first.items["top#1"] + 1})
    with pytest.raises(BadPacking, match="over its capacity"):
        reduction.decode(instance, packing.as_json([one_more, second, *rest]))


def test_a_judge_still_sees_what_the_target_wrote(never_held):
    never_held()
    reduction = ilpc.reduce_file(FORMULA, to="scheduling")
    packed, target = reduction.answer(None, False).packed, reduction.target
    written = target.build(packed.instance)
    solution = target.from_packing(packed.instance, packed.packing)
    assert target.judge(packed.instance, written, solution) is None
    for key in ("count", "time"):
        jobs = [job | {key: job[key] + 1} for job in written["jobs"]]
        assert target.judge(packed.instance, written | {"jobs": jobs}, solution)


def test_each_bin_weighs_what_the_sizes_say_whatever_came_before():
    draw, family = random.Random(0), ilpc.reduce_file(FORMULA).family
    sizes, capacity = family.row
    counts = [0] * len(sizes)
    for _ in range(40):
        for column in draw.sample(range(len(sizes)), draw.choice([0, 1, 9])):
            counts[column] = draw.choice([0, 1, 3**90])
        load = sum(size * count for size, count in zip(sizes, counts, strict=True))
        assert family.excess(nonzero(family.names, counts)) == load - capacity


def test_solutions_in_any_order_are_extended_as_each_alone():
    family = ilpc.reduce_file(FORMULA, encoding="paper").family
    solutions = random.Random(0).choices(family.totals.listing.solutions(None), k=25)
    expected = [family.pipeline.extend(each, "knapsack") for each in solutions]
    assert list(family.pipeline.extend_each(solutions, "knapsack")) == expected
