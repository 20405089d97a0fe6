"""`check --symbolic`: verdicts for all parameters that meet the assertions.

The text of a spec goes in, with a second spec to compare it with if there is one. A report comes
out, and on request a proof for Coq.

>>> from ilpc.check.for_all.run import check_for_all
>>> from ilpc.dsl.base.source import Source
>>> from ilpc.inputs import Inputs
>>> spec = Source.from_text("param U = 3; assert U >= 1; var x in 0..U; claim x <= U")
>>> outcome = check_for_all(spec, Inputs())
>>> outcome.report.status, outcome.free
('proved', ('U',))
"""
