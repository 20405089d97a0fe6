"""Opening a file, and telling its kind."""

import gzip
import io
import pickle
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ilpc.dsl.base.errors import IlpcError
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.data.data_file import open_data, read_data
from ilpc.dsl.tree.statements import Wanted


def test_name_equals_file_is_split_unless_a_file_has_that_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("1")
    Path("n=b.csv").write_text("2")
    for argument, expected in [("n=a.csv", ("1", "n")), ("n=b.csv", ("2", None))]:
        file = pickle.loads(pickle.dumps(open_data(argument)))
        assert (file.source.text, file.name) == expected
    with pytest.raises(IlpcError, match=r"cannot read n=a\.csv"):
        open_data(Path("n=a.csv"))


def test_standard_input_can_be_given_to_a_name(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"5")))
    file = open_data("n=-")
    assert (file.source.name, file.source.text, file.name) == ("<stdin>", "5", "n")


def test_the_extension_before_gz_decides_the_format(tmp_path):
    (tmp_path / "a.DZN.gz").write_bytes(gzip.compress(b"n\n5"))
    with pytest.raises(IlpcError, match=r"in a \.dzn file"):
        read_data(open_data(tmp_path / "a.DZN.gz"), {"n": Wanted(False, 0)}, Limits())


@pytest.mark.parametrize(
    "text", ['{"n": 5}', "% size\n/* of it */ n = 5;", "n\n5", "sep=;\nn;\n5;", "n,5"]
)
@pytest.mark.parametrize("file", ["data", "data.txt", "data.dat"])
def test_the_format_is_detected_from_the_content(read, text, file):
    assert read.quietly(text, file) == {"n": 5}


@pytest.mark.parametrize("file", ["a.csv", "a.dzn", "a.col", "a.xlsx"])
def test_a_json_object_is_recognized_under_any_extension(read, file):
    assert read.quietly(' {\n"n": 5}', file) == {"n": 5}


def archive(name, content=""):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as packed:
        packed.writestr(zipfile.ZipInfo(name), content)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("saved", "kind"),
    [
        (archive("xl/workbook.xml"), "a workbook: save the sheet as CSV"),
        (archive("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), "a workbook"),
        (archive("Index/Document.iwa"), "a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600) + "Workbook".encode("utf-16-le"), "a workbook"),
        (archive("word/document.xml"), "a binary file"),
        (bytes(range(256)), "a binary file"),
        (b"data;\nparam n := 5;", "data for AMPL"),
        (b"p cnf 1 1\n1 0", "a DIMACS file with no `p edge` line"),
    ],
)
def test_an_unsupported_format_is_named_in_the_error(read, saved, kind):
    assert read.error(saved).startswith(f"- data is {kind}")


@pytest.mark.parametrize(
    "text",
    ["Plants\nMünster\nMänster", '{"Plants": ["Münster", "Mänster"]}', "Plants={Münster,Mänster}"],
)
def test_a_legacy_code_page_merges_no_members(read, text):
    legacy = read(text.encode("cp1252"))
    assert legacy.values == read.quietly(text) and "Windows-1252" in legacy.warnings[0]


def test_a_damaged_letter_is_an_error_except_in_a_comment(read):
    assert read.error("Plants\nM\ufffdnster").startswith("2:2 this character was lost")
    assert read.error("Plants\nMünster\n".encode() + b"K\xf6ln").startswith("3:2 this is not UTF-8")
    assert read.quietly(b"% donn\xe9es\nn = 5") == {"n": 5}


PIECES = {
    "a.csv": [
        *',,,;\t\n\n\n" 012.-A',
        "n",
        "cost",
        "supply",
        "depot",
        "Plants",
        "Routes",
        "# ",
        '""',
    ],
    "a.dzn": [*"[]{}(),:|;012An", "[|", "|]", "..", "array1d(", "array2d(", "++", " union ", "<>"],
    "a.json": [*'[]{},:1"', '"a"', "null"],
    "a.col": ["p edge ", "e ", "c", "n ", "\n", "1 ", "2 ", "0"],
}


@pytest.mark.parametrize("file", PIECES)
@settings(max_examples=300, deadline=None)
@given(data=st.data())
def test_random_text_gives_values_or_an_error_located_in_the_file(read, file, data):
    pieces = data.draw(st.lists(st.sampled_from(PIECES[file]), max_size=16))
    text = ("cost=" if file == "a.dzn" else "") + "".join(pieces)
    name = data.draw(st.sampled_from([None, "n", "supply", "depot", "cost", "load", "V", "E"]))
    try:
        spans = [
            part.span for node in read(text, file, name).nodes.values() for part in node.walk()
        ]
    except IlpcError as failure:
        spans = [each.span for each in failure.diagnostics]
    assert all(0 <= span.start <= len(text) for span in spans)
