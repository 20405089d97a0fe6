"""Writes statements and their proofs for Coq.

A spec and its printed stages go into `document.proof_file`, as logic. Out comes the text of one
file, with a list of the steps that it leaves open. Each statement in it is printed like this:

>>> from ilpc.proof.coq.printing import CoqNames, CoqPrinter
>>> from ilpc.proof.terms import Proposition, between, call, index, relate
>>> i = index("i")
>>> row = Proposition(("i",), (between(1, i, call("n")),), relate(call("x", i), "!=", 0))
>>> CoqPrinter(CoqNames()).statement(row)
'forall i : Z, 1 <= i <= n -> x i <> 0'
"""
