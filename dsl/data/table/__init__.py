r"""Reads CSV and TSV files, as programs and spreadsheets write them.

The text of a file and the shapes that the spec wants go into `reader.py`, which tells the table's
layout. A syntax tree for each name comes out, with a warning for each guess.

>>> from ilpc.dsl.base import limits, source
>>> from ilpc.dsl.data.table.reader import from_table
>>> from ilpc.dsl.tree.statements import Wanted
>>> text = source.Source.from_text("Plant;Supply\nLeeds;3,5\nYork;4\n")
>>> given = from_table(text, limits.Limits(), {"supply": Wanted(is_set=False, keys=1)}, None)
>>> [(key.text, str(n.value)) for key, n in (e.operands for e in given.values["supply"].operands)]
[('Leeds', '7/2'), ('York', '4')]
"""
