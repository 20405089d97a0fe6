r"""The reader of LP files: CPLEX LP text goes in, and a `Spec` comes out.

>>> from ilpc.dsl.base.limits import Limits
>>> from ilpc.dsl.base.source import Source
>>> from ilpc.dsl.tree.printing import show_statement
>>> from ilpc.formats.read.lp.reader import read_lp
>>> text = "Max\n x\nSubject To\n c: 2 x - y <= 3\nGenerals\n x y\nEnd"
>>> print(show_statement(read_lp(Source.from_text(text), Limits()).constraints[0]))
c: 2*x - y <= 3
"""
