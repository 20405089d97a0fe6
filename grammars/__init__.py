"""The grammars, as data files. This package has no code.

Lark takes `ilpspec.lark` and makes the parser of one statement of a spec, and takes `dzn.lark` for
MiniZinc's data files. Editors take `ilpspec.tmLanguage.json` to colour a spec.

>>> from importlib.resources import files
>>> from lark import Lark
>>> parser = Lark((files("ilpc.grammars") / "dzn.lark").read_text("utf-8"), parser="lalr")
>>> [str(assignment.children[0]) for assignment in parser.parse("n = 2; w = [3, 5];").children]
['n', 'w']
"""
