"""The parser: a spec's text goes in, and its statements come out, with their names unresolved.

`lines.py` cuts the tokens into statements, and `parser.py` parses each alone, so that a syntax
error hides no other. `tree_maker.py` builds the trees, and `syntax_errors.py` words the errors.

>>> from ilpc.dsl.base.limits import Limits
>>> from ilpc.dsl.base.source import Source
>>> from ilpc.dsl.reading.parser import parse
>>> statements, errors = parse(Source.from_text("var x binary; x <= ; minimize x"), Limits())
>>> [type(each).__name__ for each in statements], errors[0].message
(['Variables', 'Unreadable', 'Objective'], 'the statement ends where an expression should follow')
"""
