"""The front end: the text of a spec and its data go in, and a resolved `Spec` comes out.

`loader.py` parses the text with `reading/`, and gives its names their meanings with `resolving/`.
`data/` reads the values of parameters, `tree/` has the classes of the result, and `base/` has
numbers, errors, files and limits.

>>> from ilpc.dsl.base.limits import Limits
>>> from ilpc.dsl.base.source import Source
>>> from ilpc.dsl.loader import load_spec, supplying
>>> source = Source.from_text("param n = 3; var x in 0..n; cap: 2*x <= n")
>>> spec = load_spec(source, supplying({}), Limits(), functions={})
>>> [item.name for item in spec.declarations], spec.constraints[0].label
(['n', 'x'], 'cap')
"""
