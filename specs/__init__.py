"""The bundled specs, as data files: the paper's constructions, and examples.

Wherever ilpc takes a spec's file, a name such as `coins` gives the file of that name here.

>>> import ilpc
>>> ilpc.compile_file("coins").solve().values
{'coins[1]': 0, 'coins[2]': 3, 'coins[3]': 0}
"""
