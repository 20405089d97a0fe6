"""Reads the values of parameters and sets that come from outside a spec.

A `--data` file (`data_file.py`), or a value from `-D` or Python (`given.py`), goes in with the
shape that the spec wants for each name. A syntax tree for each name comes out. `known.py` then
works out those that depend on the spec.

>>> from ilpc.dsl.base.limits import Limits
>>> from ilpc.dsl.base.source import Source
>>> from ilpc.dsl.data.data_file import DataFile, read_data
>>> from ilpc.dsl.tree.printing import show
>>> given = read_data(DataFile(Source.from_text('{"n": 2, "w": [3, 0.5]}'), None), {}, Limits())
>>> {name: show(value) for name, value in given.values.items()}
{'n': '2', 'w': '[3, 1/2]'}
"""
