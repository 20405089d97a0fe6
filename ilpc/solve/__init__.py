"""Solves a compiled stage with the engine, and says what the answer covers.

A spec's pipeline and a stage go in. Out come an optimum, the solutions or their count, in the
spec's own variables and checked against the spec.

>>> from ilpc.compiler.pipeline import Pipeline
>>> from ilpc.dsl.base.source import Source
>>> from ilpc.inputs import Inputs
>>> from ilpc.solve.solver import Solver
>>> spec = Inputs().spec(Source.from_text("var x, y in 0..4; x*y = 6"))
>>> sorted(Solver(Pipeline(spec), "equality").every())
[[2, 3], [3, 2]]
"""
