r"""The reader of MPS files: free or fixed MPS text goes in, and a `Spec` comes out.

>>> from ilpc.dsl.base.limits import Limits
>>> from ilpc.dsl.base.source import Source
>>> from ilpc.dsl.tree.printing import show_statement
>>> from ilpc.formats.read.mps.reader import read_mps
>>> text = "ROWS\n L c\nCOLUMNS\n x c 2\nRHS\n rhs c 3\nBOUNDS\n UI set x 5\nENDATA"
>>> print(show_statement(read_mps(Source.from_text(text), Limits()).constraints[0]))
c: 2*x <= 3
"""
