"""Proves statements about specs for all values of the parameters, knowing nothing of the compiler.

Syntax trees go in: a spec, and the rows that were printed for it. Out come the steps of an
argument, each proved or open, and from `coq/` a file for Coq. Here one step is proved for all n:

>>> from ilpc.proof.argument import Argument, Setting
>>> from ilpc.proof.reading.system import Vocabulary
>>> from ilpc.proof.terms import Proposition, call, relate
>>> n, argument = call("n"), Argument(Setting(Vocabulary(), fractions=()))
>>> [bool(argument.attempt(Proposition((), (), relate(n * n, ">=", k)))) for k in (0, 1)]
[True, False]
"""
