"""Compares symbolic output with the spec before it is written.

An appendix goes in. Each stage is printed, read again, and compared with the spec at a few small
values of the parameters. The appendix comes out if no difference is found; a difference raises
`InternalFault`.

>>> from ilpc.check.symbolic.guard import checked_symbolic
>>> from ilpc.formats.common.format import Options
>>> from ilpc.inputs import Inputs, open_spec
>>> spec = Inputs().spec(open_spec("subset_sum"))
>>> checked_symbolic(spec, "linear", "text", Options()).splitlines()[-2]
'# columns: max(0, n)'
"""
