from fractions import Fraction

import pytest


def test_values_are_exact_and_strings_are_text_only_where_text_may_stand(read):
    text = """{"n": "5", "supply": [0.1, true, 1e30], "home": "5", "Routes": [["e\\u0301", 2]],
               "cost": {"a": {"007": -1, "b": null}}, "unknown": "Leeds"}"""
    assert read.quietly(text) == {
        "n": 5,
        "supply": [Fraction(1, 10), 1, 10**30],
        "home": '"5"',
        "Routes": [['"é"', 2]],
        "cost": {"a": {"007": -1, "b": None}},
        "unknown": '"Leeds"',
    }


def test_every_node_has_its_line_and_column(read):
    found = read('{"cost": {\n  "a]\\"": [1,\n 22]}}')
    assert found.places("cost") == ["1:10", "2:3", "2:3", "2:11", "2:12", "3:2"]


def test_name_equals_file_takes_the_whole_document(read):
    assert read.quietly("[[1, 2], []]", name="cost") == {"cost": [[1, 2], []]}
    assert read.quietly('{"n": 1}', name="supply") == {"supply": {"n": 1}}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('{"n": 1,\n "n": 2}', "2:2 `n` is given twice"),
        ('{"n": 1, "supply": {"n": 1, "é": 1,\n"e\\u0301": 2}}', "2:1 `é` is given twice"),
        (
            '{"supply": [1,\n "x"]}',
            "2:2 `supply` holds `x`, which is no number; write a number, or",
        ),
        ('{"n": NaN}', "1:7 `n` holds `NaN`"),
        ('{"supply": [null]}', "1:13 `supply` must be an exact number"),
        ('{"n": 1,}', "1:9 this is not JSON"),
        ("// size\n{}", "1:1 this is not JSON: expecting value; take this out"),
        ('{"home": "\\ud800"}', "1:10 this text holds half of a character"),
        ("[1]", "1:1 a data file holds one object"),
        ('{"n": 1e99999999999}', "1:7 a number in `n` needs more bits"),
        ('{"n": ' + "[" * 201 + "]" * 201 + "}", "1:207 the value of `n` needs 201 levels"),
        ('{"n": ' + "[" * 100_000, "1:1 this data is nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_json_file_gets_a_located_error(read, text, complaint):
    assert read.error(text, "a.json").startswith(complaint)
