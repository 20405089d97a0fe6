"""Judges a solver's answer exactly, against the spec itself.

A compiled spec and an answer go in. An `AnswerReport` comes out, with what the answer breaks.

>>> from ilpc import compile_string
>>> model = compile_string("var x, y in 0..5; cap: x + y <= 6")
>>> report = model.check_solution({"x": 4.0000001, "y": 3})
>>> report.status, report.values, report.breaks[0].label
('refuted', {'x': 4, 'y': 3}, 'cap')
"""
