"""The exact engine: evaluates a spec's tree itself, and searches and asks solvers about it.

A spec with values for its parameters goes in, and becomes a `Problem` over numbered variables. Its
solutions, their count or an optimum come out. The engine imports nothing of the compiler that it is
used to judge, and any likeness to code there is meant.

>>> from ilpc.engine.search import Search
>>> from ilpc.engine.terms import GroundTerm, Problem, Requirement, compare, operation, variable
>>> is_six = compare(operation("times", variable(0), variable(1)), "=", GroundTerm(6))
>>> list(Search(Problem(["x", "y"], [0, 0], [4, 4], [Requirement("c", is_six)])).solutions())
[[2, 3], [3, 2]]
"""
