"""Translates a spec into logic: a syntax tree goes in, and propositions over terms come out.

>>> from ilpc.dsl.base.source import Source
>>> from ilpc.inputs import Inputs
>>> from ilpc.proof.reading.system import LogicalSpec, Vocabulary
>>> spec = Inputs().spec(Source.from_text("param n; var x[1..n] binary; x[i] <= i for i in 1..n"))
>>> LogicalSpec(spec, Vocabulary()).constraints[0].statement
Proposition(indices=('i',), guards=(and(<=(1, i), <=(i, n)),), body=<=(x(i), i))
"""
