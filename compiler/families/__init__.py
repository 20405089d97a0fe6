"""The instances of a family, and numbers that differ between them.

A family is a statement with all the instances of its `for`. Ranges and conditions go in, and give a
`Space` of instances. A `Num` has a value at each instance, so that one run of a rule serves them
all. A `Nest` links an inner space to an outer one, and folds inner numbers into outer ones.

>>> from ilpc.compiler.families.listed_space import ListedSpace
>>> loop = ListedSpace.single().range("i", 1, 3, admit=lambda size: None)
>>> i = loop.space.indices["i"]
>>> (i * i).items, loop.fold("sum", i * i)
([1, 4, 9], 14)
"""
