"""Tables whose headings name the parameters."""

import csv
import io
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

CLEAN = "plant,supply\nLeeds,1250\nSão Paulo,-2.5\n"
SUPPLY = {"supply": {"Leeds": 1250, "São Paulo": Fraction(-5, 2)}}


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", "\xa0, "),
        "plant;supply\nLeeds;1.250\nSão Paulo;-2,5",
        "plant;supply\nLeeds;1\u202f250,00\nSão Paulo;−2,5",
        "sep=:\nplant:supply\nLeeds:1.25E+03\nSão Paulo:-2.50",
        '"plant", "Supply "\n="Leeds","1,250"\n"=""São Paulo""",-2.5',
        "Supply\n# made today, by supply\nExported,2024-01-01\n\n" + CLEAN,
        ",,,\n,plant,,SUPPLY,\n,Leeds,,1250\n,,,\n# a remark\n,São Paulo,,-2.5,,\n \n",
    ],
)
def test_a_spreadsheets_file_reads_like_a_clean_one(read, text):
    assert read.quietly(text, "a.csv") == SUPPLY


def test_a_no_break_space_in_a_legacy_file_still_groups_thousands(read):
    assert read("plant;supply\nLeeds;1\xa0250\nSão Paulo;-2,5".encode("cp1252")).values == SUPPLY


def test_every_node_has_its_line_and_column(read):
    found = read('from,to,miles,cost\n"New\nYork", b,1,\n')
    assert found.values == {"miles": {("New\nYork", "b"): 1}, "cost": {("New\nYork", "b"): None}}
    assert found.places("cost") == ["1:15", "2:1", "2:1", "3:8", "3:12"]


def test_a_repeated_key_is_kept(read):
    assert read("k,supply\na,1\na,2").places("supply")[1::3] == ["2:1", "3:1"]


@given(
    st.lists(st.text('ab,;\t|"\n ', min_size=1).map(lambda text: f"x{text}y"), min_size=1),
    st.sampled_from(",;\t|"),
)
def test_cells_written_by_the_csv_module_are_read_back(read, keys, separator):
    written = io.StringIO()
    csv.writer(written, delimiter=separator).writerows([("k", "supply"), *((k, 1) for k in keys)])
    assert read.quietly(written.getvalue(), "a.csv") == {"supply": dict.fromkeys(keys, 1)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("supply,n\n3,9\nTRUE,\n", {"supply": [3, 1], "n": 9}),
        ('supply\n3\n""\n4', {"supply": [3, None, 4]}),
        ("n,Unit Cost,home\n3,4,Leeds", {"n": 3, "unit_cost": 4, "home": "Leeds"}),
        ("name,value\nn,3\nhome,Leeds", {"n": 3, "home": "Leeds"}),
        ("home;Leeds\nn;0,5", {"home": "Leeds", "n": Fraction(1, 2)}),
        ("k,depot\nn,007\n−3,12", {"depot": {"n": "007", "-3": "12"}}),
        ('k,supply\na,1\n="Total",1', {"supply": {"a": 1, "Total": 1}}),
        ("k,supply\na,1.234", {"supply": {"a": Fraction(1234, 1000)}}),
        ("k;supply\na;1,2340", {"supply": {"a": Fraction(1234, 1000)}}),
        ("k;supply\na;1,234\nb;0.5", {"supply": {"a": 1234, "b": Fraction(1, 2)}}),
        ("Plants\nNew York\nn\n", {"Plants": ("set", "New York", "n")}),
        ("Routes\na,b\nc,d", {"Routes": ("set", ("a", "b"), ("c", "d"))}),
    ],
)
def test_each_layout_gives_the_expected_values(read, text, expected):
    assert read.quietly(text, "a.csv") == expected


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("k,supply,remark\na,1,x\nb,2", "1:10 this column is not read"),
        ('k,supply\na,"1,234"', "2:3 `1,234` is read as 1234"),
        ("k\tsupply\na\t1.234", "2:3 `1.234` is read as a decimal"),
        ("n,5\ni,j,cost\na,b,1", "1:1 this is above the headings"),
    ],
)
def test_a_doubtful_table_brings_a_warning(read, text, warning):
    (found,) = read(text, "a.csv").warnings
    assert found.startswith(warning)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("k;supply\na;1,234", "2:3", "may be 1234 or a decimal"),
        ("k;supply\na;1.234", "2:3", "add a zero: 1.2340"),
        ("k;supply\na;1,5\nb;2.5", "3:3", "`1,5` on line 2"),
        ("k,supply\na,1,250", "2:5", "put quotes around"),
        ("k,supply\na,12%", "2:3", "a percentage"),
        ("k,supply\na,€3", "2:3", "currency sign"),
        ("k,supply\na,01.02.2024", "2:3", "a date"),
        ("k,supply\na,#DIV/0!", "2:3", "a spreadsheet's error"),
        ("k,supply\na,2²", "2:3", "`2²`"),
        ("k,supply\na,1e99999999999", "2:3", "more bits"),
        ("k,supply\na,1\nTotal,1", "3:1", "a row of totals"),
        ("k,supply\na,1\n,1", "3:1", "this key is empty"),
        ("k,supply\na,1\nb", "3:1", "this row has 1 cell"),
        ('k,supply\n"a,1\nb,2', "2:1", "starts with a quote"),
        ("k,supply,supply\na,1,2", "1:10", "two columns are headed"),
        ("k,suply\na,1", "1:3", "did you mean `supply`?"),
        ("a,b,cost,miles (km)\na,b,1,2", "1:10", "did you mean `miles`?"),
        ("a,b,cost,miles by road\na,b,1,2", "1:10", "did you mean `miles`?"),
        ("a,b,mile,cost\na,b,1,2", "1:5", "did you mean `miles`?"),
        (",k,supply\n0,a,1", "1:1", "only numbers the rows"),
        ("a,cost,b\na,1,b", "1:3", "move the key columns left"),
        ("k,supply,cost\na,1,2", "1:10", "a file of its own"),
        (",York\nLeeds,1", "1:1", "NAME=FILE"),
        ("n\n1\n2", "3:1", "this is a second"),
        ("n,1\nn,2", "2:1", "given twice"),
        ("n,1\nunit_cots,2", "2:1", "did you mean `unit_cost`?"),
        ("name,supply\nn,2", "1:6", "or the table `supply`"),
        ("Plants,V\na,b", "1:1", "stands alone"),
        (",,\n", "1:1", "holds no data"),
    ],
)
def test_a_bad_table_gets_a_located_error(read, text, place, words):
    complaint = read.error(text, "a.csv")
    assert complaint.startswith(f"{place} ") and words in complaint
