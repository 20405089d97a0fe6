r"""Typesets an appendix: every stage of a spec, with its parameters as symbols.

An `Appendix` goes into `typeset_appendix` (whole.py). Out come blocks of prose, displays and
tables, which blocks.py sets on a page and notebook.py shows in a notebook.

>>> import ilpc, re
>>> text = ilpc.symbolic("subset_sum", stage="knapsack", format="latex")
>>> re.findall(r"\\subsection\*\{(.*)\}", text)
['Constraints', 'Linear system', 'Equality system', 'Aggregated row']
"""
