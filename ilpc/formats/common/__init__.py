"""What several formats share: a model's names and numbers go in, and their text comes out.

>>> from ilpc.formats.common.export_names import Namespace
>>> legal = Namespace(["x", "end", "a-b"])
>>> legal["x"], legal["end"], legal["a-b"], legal.fresh("x")
('x', '_end', 'a~b', 'x_2')
"""
