"""One model, written by PuLP, Pyomo, HiGHS and glpsol, and read by us.

maximize 3x + 2y - z + 7, where 2 <= x + y <= 6, z >= x - 5, x is in 0..4, y >= 0 and z is free.
"""

import subprocess
import sys

import pytest

import ilpc
from support import tool

PULP = """
import pulp
model = pulp.LpProblem("m", pulp.LpMaximize)
x, y, z = (
    pulp.LpVariable(name, low, high, "Integer")
    for name, low, high in (("x", 0, 4), ("y", 0, None), ("z", None, None))
)
model += 3*x + 2*y - z + 7
model += x + y >= 2
model += x + y <= 6
model += z - x >= -5
model.writeLP("m.lp")
model.writeMPS("m.mps")
"""
PYOMO = """
import pyomo.environ as pyomo
m = pyomo.ConcreteModel()
m.x = pyomo.Var(domain=pyomo.Integers, bounds=(0, 4))
m.y = pyomo.Var(domain=pyomo.NonNegativeIntegers)
m.z = pyomo.Var(domain=pyomo.Integers)
m.goal = pyomo.Objective(expr=3*m.x + 2*m.y - m.z + 7, sense=pyomo.maximize)
m.ranged = pyomo.Constraint(expr=(2, m.x + m.y, 6))
m.floor = pyomo.Constraint(expr=m.z - m.x >= -5)
for name in ("m.lp", "m.mps"):
    m.write(name, io_options={"symbolic_solver_labels": True})
"""
HIGHS = """
import highspy
h = highspy.Highs(); h.silent()
x, y, z = h.addIntegral(0, 4, name="x"), h.addIntegral(0, name="y"), h.addIntegral(-h.inf, name="z")
h.addRow(2, 6, 2, [0, 1], [1, 1])
h.addConstr(z - x >= -5)
h.setObjective(3*x + 2*y - z + 7, highspy.ObjSense.kMaximize)
h.writeModel("m.lp")
h.writeModel("m.mps")
"""
GMPL = """
var x integer >= 0, <= 4; var y integer >= 0; var z integer;
maximize goal: 3*x + 2*y - z + 7;
ranged: 2 <= x + y <= 6;
least: z - x >= -5;
end;
"""
SCRIPTS = {"PuLP": PULP, "Pyomo": PYOMO, "HiGHS": HIGHS}
BEST = {"x": 4, "y": 2, "z": -1}


def write_both_files(writer, folder):
    """Have `writer` make m.lp and m.mps in a subprocess, since OR-Tools carries another HiGHS."""
    if writer in SCRIPTS:
        command = [sys.executable, "-c", SCRIPTS[writer]]
    else:
        (folder / "m.mod").write_text(GMPL)
        command = [tool("glpsol"), "--check", "-m", "m.mod", "--wlp", "m.lp", "--wmps", "m.mps"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("writer", "optimum"),
    # PuLP writes the constant into neither file.
    [("PuLP", 17), ("Pyomo", 24), ("HiGHS", 24), ("glpsol", 24)],
)
def test_each_file_solves_to_the_optimum_that_it_records(writer, optimum, tmp_path):
    write_both_files(writer, tmp_path)
    lp, mps = (ilpc.compile_file(tmp_path / name) for name in ("m.lp", "m.mps"))
    assert lp.check(mps).status == "proved"
    if writer == "glpsol":
        # Its MPS file holds neither the sense nor the constant, so we add them.
        assert mps.solve().status == "unbounded"
        assert ["so this is minimized" in each.message for each in mps.warnings] == [True]
        text = (tmp_path / "m.mps").read_text()
        mps = ilpc.compile_string(
            text.replace("\nROWS", "\nOBJSENSE MAX\nROWS").replace("\nRHS", "\nRHS\n goal -7")
        )
    for model in (lp, mps):
        answer = model.solve()
        assert (answer.status, answer.objective) == ("optimal", optimum)
        assert {name: answer.values[name] for name in BEST} == BEST
