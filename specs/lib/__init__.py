"""The gadget library, written in the spec language itself.

`import NAME` in a spec reads the file of that name here. A call of one of its gadgets becomes the
gadget's constraints.

>>> import ilpc
>>> text = "import all_different; var x[1..3] in 1..3; all_different(x)"
>>> len(list(ilpc.compile_string(text).solutions()))
6
"""
