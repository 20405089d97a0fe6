"""Searches for a proof: adds instances of hypotheses and laws until linear arithmetic suffices.

Hypotheses and a goal go in. Out comes a proof, which can name the facts that it needs, or None.

>>> from ilpc.proof.normal_form import NormalForm
>>> from ilpc.proof.search.prover import Prover
>>> from ilpc.proof.terms import Proposition, call, make, relate
>>> goal = relate(call("a"), "<=", make("max", call("a"), call("b")))
>>> proof = Prover(NormalForm({}, None), []).prove(Proposition((), (), goal))
>>> [fact.proof.head for fact in proof.needed()]
['max_left', 'max_right']
"""
