"""`--against` pairs names that differ only in how a tool writes the indices."""

import json
import subprocess
import sys
from itertools import combinations

import pytest

import ilpc

TOWNS = ["New York", "a,b", "Zürich", "x-y", "O'Hare", "c.d", "7", "東京", "p(q)", "Leeds"]
ARRAYS = {
    "n": [(i,) for i in (-12, -1, 1, 12)],
    "t": [(town,) for town in TOWNS],
    "u": [(i, j) for i in (-1, 1, 11) for j in (-1, 1, 11)],
    "w": [(town, i) for town in TOWNS for i in (-2, 2)],
}
ELEMENTS = [(array, key) for array, keys in ARRAYS.items() for key in keys]
# Each variable is fixed to its own number, so any wrong pair is refuted.
WRITERS = """
import ast, sys, pulp, pyomo.environ as pyomo
arrays = ast.literal_eval(sys.argv[1])
numbers = {e: k for k, e in enumerate((a, key) for a, keys in arrays.items() for key in keys)}
plain = lambda key: key[0] if len(key) == 1 else key

def nested(array, key):
    found = pulp.LpVariable.dicts(array, tuple([index] for index in key), 0, 99, "Integer")
    for index in key:
        found = found[index]
    return found

def by_tuple(array, key):
    return pulp.LpVariable.dicts(array, [plain(key)], 0, 99, "Integer")[plain(key)]

def bracketed(array, key):
    return pulp.LpVariable(f"{array}[{','.join(map(str, key))}]", 0, 99, "Integer")

for variable in (nested, by_tuple, bracketed):
    problem = pulp.LpProblem("p")
    for element, number in numbers.items():
        problem += variable(*element) == number
    problem.writeLP(f"{variable.__name__}.lp")
    problem.writeMPS(f"{variable.__name__}.mps")

m = pyomo.ConcreteModel()
for array, keys in arrays.items():
    m.add_component(array, pyomo.Var(list(map(plain, keys)), domain=pyomo.Integers, bounds=(0, 99)))
m.rows, m.goal = pyomo.ConstraintList(), pyomo.Objective(expr=0)
for (array, key), number in numbers.items():
    m.rows.add(m.component(array)[plain(key)] == number)
for name in ("pyomo.lp", "pyomo.mps"):
    m.write(name, io_options={"symbolic_solver_labels": True})
m.write("unnamed.lp")
"""


def as_a_spec(wrong=None):
    towns = ", ".join(json.dumps(town, ensure_ascii=False) for town in TOWNS)
    lines = [
        f"set T = {{{towns}}}; set I = {{-1, 1, 11}}",
        "var n[{-12, -1, 1, 12}], t[T], u[I, I], w[T, {-2, 2}] in 0..99",
    ]
    for number, (array, key) in enumerate(ELEMENTS):
        lines.append(f"{array}{json.dumps(key, ensure_ascii=False)} = {number + (number == wrong)}")
    return ilpc.compile_string("\n".join(lines))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    command = [sys.executable, "-X", "utf8", "-c", WRITERS, repr(ARRAYS)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    # As a solver writes our file again, without the comments that map its names back.
    lines = as_a_spec().linear.render("lp").splitlines(keepends=True)
    (folder / "ours.lp").write_text("".join(each for each in lines if each[0] != "\\"))
    lines = as_a_spec().linear.render("mps").splitlines(keepends=True)
    (folder / "ours.mps").write_text("".join(each for each in lines if each[0] != "*"))
    as_a_spec().equality.write(folder / "commented.lp")
    return folder


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("writer", ["nested", "by_tuple", "bracketed", "pyomo", "ours"])
def test_names_written_by_real_tools_are_paired_in_either_direction(written, writer, format):
    spec, file = as_a_spec(), ilpc.compile_file(written / f"{writer}.{format}")
    there, back = spec.check(file), file.check(spec)
    for report in (there, back):
        assert (report.status, *report.not_compared.values(), report.notes) == (
            "proved",
            (),
            (),
            (),
        )
        assert len(report.paired) == len(ELEMENTS)
    assert there.paired == {name: own for own, name in back.paired.items()}
    assert as_a_spec(wrong=len(ELEMENTS) - 1).check(file).status == "refuted"


def test_names_are_paired_between_the_files_of_two_tools(written):
    names = "nested", "by_tuple", "pyomo", "ours", "commented"
    files = {name: ilpc.compile_file(written / f"{name}.lp") for name in names}
    for first, second in combinations(names, 2):
        report = files[first].check(files[second])
        assert report.status == "proved"
        # Two tools may lose different signs of a text, and then nothing shows that they agree.
        alone = [name for names in report.not_compared.values() for name in names]
        assert not [name for name in alone if name[0] in "nu" or "Leeds" in name or "York" in name]


def test_the_numbers_that_pyomo_gives_by_default_are_no_indices(written):
    with pytest.raises(ilpc.IlpcError, match="symbolic_solver_labels"):
        ilpc.compile_string("var x[1..9] in 0..99").check(ilpc.compile_file(written / "unnamed.lp"))


def with_columns(*names):
    return f"Minimize\n 0 s\nSubject To\n s >= 0\nBinary\n s {' '.join(names)}\nEnd\n"


def test_a_big_m_that_is_too_small_is_found_behind_the_names_of_pyomo(cli, saved):
    spec = saved(
        "var x[1..2, 1..2] in 0..50; var y[1..2] binary\n"
        "x[i,j] > 0 -> y[i] for i in 1..2, j in 1..2"
    )
    keys = [(i, j) for i in (1, 2) for j in (1, 2)]
    for big, status, verdict in ((10, 1, "refuted"), (50, 0, "proved")):
        lines = ["min o: +1 y(1) +1 y(2)", "s.t."]
        lines += [f"c_u_c({i}_{j})_: -{big} y({i}) +1 x({i}_{j}) <= 0" for i, j in keys]
        lines += ["bounds", *(f"0 <= x({i}_{j}) <= 50" for i, j in keys)]
        lines += ["general", *(f"x({i}_{j})" for i, j in keys), "binary", "y(1) y(2)", "end"]
        said = cli(
            "check", spec, "--against", saved("\n".join(lines), "m.lp"), status=status
        ).stdout
        assert said.startswith("paired: x[1,1] with x(1_1), x[1,2] with x(1_2), ")
        assert "\npaired: y[1] with y(1), y[2] with y(2)\n" in said
        assert said.endswith(f"result: {verdict}, on the shared variables\n")


@pytest.mark.parametrize(
    ("variables", "columns", "pairs", "is_ambiguous"),
    [
        ("x[1..1, -2..-2]", "x[1,-2]", {}, False),
        ('x[{"New York"}, 1..1]', "x[New_York,1]", {"x[New York,1]": "x[New_York,1]"}, False),
        ("x[1..1, 2..2]", "x[1][2]", {"x[1,2]": "x[1][2]"}, False),
        ("x[1..1, 2..2]", "x_('1',_'2')", {"x[1,2]": "x_('1',_'2')"}, False),
        ("x_1", "x(1)", {"x_1": "x(1)"}, False),
        ("x[1..1], x_1", "x_1", {}, False),
        ("x[1..1]", "x(1) x_1", {"x[1]": "x(1)"}, False),
        ("x[1..1]", "x1 x__1 x(_1) X_1 x_01", {}, False),
        ("x[1..1, 12..12]", "x_11_2 x(112) x_12_1", {}, False),
        (
            "x[1..1, 2..2], x_1[2..2]",
            "x(1_2) x_1(2)",
            {"x[1,2]": "x(1_2)", "x_1[2]": "x_1(2)"},
            False,
        ),
        ("x[1..1, 2..2], x_1[2..2]", "x_1_2", {}, True),
        ("x[1..1, 2..2]", "x_1_2 x(1_2)", {}, True),
        ('x[{"New York", "New_York"}]', "x(New_York)", {}, True),
        ('x[{"a_b", "a"}, {"c", "b_c"}]', "x(a_b_c)", {}, True),
    ],
)
def test_only_unambiguous_names_are_paired(variables, columns, pairs, is_ambiguous):
    spec = ilpc.compile_string(f"var s, {variables} binary")
    file = ilpc.compile_string(with_columns(columns))
    there, back = spec.check(file), file.check(spec)
    assert (there.paired, back.paired) == (pairs, {own: name for name, own in pairs.items()})
    for report in (there, back):
        assert any("is not paired" in note for note in report.notes) == is_ambiguous


def test_the_last_line_counts_the_variables_that_were_not_compared(cli, saved):
    saved("param n = 3; var s, x[1..n] binary")
    arguments = "check", "spec", "--against", saved(with_columns("x_1", "h"), "m.lp")
    ending = "; not compared: {} variables of spec.ilpspec and 1 variable of m.lp\n"
    assert cli(*arguments).stdout.endswith("for n = 3" + ending.format(2))
    assert cli(*arguments, "-D", "n=1,4").stdout.endswith(ending.format("up to 3"))
    (check,) = json.loads(cli(*arguments, "--format", "json").stdout)["checks"]
    assert check["paired"] == {"x[1]": "x_1"}
    assert check["not_compared"] == {"spec.ilpspec": ["x[2]", "x[3]"], "m.lp": ["h"]}
