"""Checks a spec on seeded random values of its parameters.

A spec's text goes in. One `Report` on all samples comes out, or that of a small one that fails.

>>> from ilpc.check.samples.run import Sampler
>>> from ilpc.dsl.base.source import Source
>>> from ilpc.inputs import Inputs
>>> spec = Source.from_text("param n in 1..9; var x in 0..n; claim x <= 4")
>>> Sampler(spec, Inputs(), "tight", None).report(count=9, seed=0).fails_for
{'n': '5'}
"""
