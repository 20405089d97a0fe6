"""Faults in sets, text and look-ups that random specs have found."""

import ilpc


def test_a_look_up_of_a_text_keeps_it_text_in_the_checker():
    text = 'set S = {"a", "b"}; var x[k in S where k = "b"] binary; x["b"] = 1'
    compiled = ilpc.compile_string(text)
    assert list(compiled.solutions()) == [{"x[b]": 1}]
    assert compiled.check().status == "proved"
