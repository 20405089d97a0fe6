"""The compiler: in goes a `Spec`, and out come its rows at each stage. Start at `pipeline.py`.

>>> from ilpc.compiler.pipeline import Pipeline
>>> from ilpc.dsl.base.source import Source
>>> from ilpc.inputs import Inputs
>>> pipeline = Pipeline(Inputs().spec(Source("example", "var x in 0..9; c: 2*x <= 7")))
>>> [(row.terms, row.sense, row.rhs) for row in pipeline.model("equality").rows()]
[({0: 2, 1: 1}, '=', 7)]
"""
