"""The resolver: parsed statements and given values go in, and a `Spec` comes out.

Each name is found to be a constant, a set, a variable or an index. Gadgets are expanded, and text
is kept apart from numbers. `spec_resolver.py` is the entry point, and resolves the statements.
`expression_resolver.py` resolves the expressions in them.

>>> from ilpc.dsl.base import limits, source
>>> from ilpc.dsl.loader import load_spec, supplying
>>> from ilpc.dsl.tree.printing import show_statement
>>> text = source.Source.from_text("gadget double(a) = 2*a; var x binary; double(x + 1) <= 3")
>>> show_statement(load_spec(text, supplying({}), limits.Limits(), {}).constraints[0])
'#1: 2*(x + 1) <= 3'
"""
