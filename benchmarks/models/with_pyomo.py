"""The workloads in Pyomo, with GDP's big-M transformation: WORKLOAD SIZE FILE.lp."""

import sys

import pyomo.environ as pe
from pyomo.gdp import Disjunction

workload, size, path = sys.argv[1], int(sys.argv[2]), sys.argv[3]
m = pe.ConcreteModel()
m.I = pe.RangeSet(size)
if workload == "select":
    m.a, m.b, m.y = (
        pe.Var(m.I, domain=pe.Integers, bounds=lambda _, i: (0, 100 + i % 7)) for _ in "aby"
    )
    m.pick = Disjunction(m.I, rule=lambda m, i: [[m.y[i] == m.a[i]], [m.y[i] == m.b[i]]])
    m.cap = pe.Constraint(pe.RangeSet(size - 1), rule=lambda m, i: m.y[i] + m.a[i + 1] <= 150)
    m.cost = pe.Objective(expr=0)
    pe.TransformationFactory("gdp.bigm").apply_to(m)
else:
    m.x = pe.Var(m.I, m.I, domain=pe.Binary)
    m.row = pe.Constraint(m.I, rule=lambda m, i: sum(m.x[i, j] for j in m.I) == 1)
    m.column = pe.Constraint(m.I, rule=lambda m, j: sum(m.x[i, j] for i in m.I) == 1)
    m.weight = pe.Constraint(expr=sum((i * j % 97 + 1) * m.x[i, j] for i, j in m.x) <= 30 * size)
    m.cost = pe.Objective(expr=sum(((i + 3 * j) % 89 + 1) * m.x[i, j] for i, j in m.x))
m.write(path)
