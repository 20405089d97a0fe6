"""Files in and out: `read/` makes a `Spec` of a file, and `write/` makes a file of a model.

Here a model is written as MPS, and that text is read back:

>>> import ilpc
>>> text = ilpc.compile_string("var x, y in 0..3; budget: 2*x + y <= 4").linear.render("mps")
>>> [(row.label, row.terms) for row in ilpc.compile_string(text).linear.rows]
[('budget', {'x': 2, 'y': 1})]
"""
