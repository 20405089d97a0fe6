"""The last pass: the equality stage goes in, and one knapsack equation comes out, as digits.

The two equations here are the row's lowest digits. A row for a bound and the top digit follow.

>>> import ilpc
>>> compiled = ilpc.compile_string("var x, y in 0..3; x + y = 4; x - y = 2")
>>> print(compiled.knapsack.render().splitlines()[-1])
knapsack stage (tight): 1 row made from 4 equations, 4 columns (2 source, 2 bound), ...
"""
