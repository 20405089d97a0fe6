r"""Typesetting: names, formulas and pages.

A `Model` (model.py) or a symbolic `Appendix` (appendix/) goes in. Out comes LaTeX whose lines fit
the page, or a form of it that a notebook's MathJax can show.

>>> import ilpc
>>> system = ilpc.compile_string("var alpha, x1 in 0..3; cap: alpha + 2*x1 <= 4").linear
>>> print(system.render("latex"))
% Written by ilpc...
\alpha + 2\,x_{1} &\le 4 \tag{cap}
...
"""
