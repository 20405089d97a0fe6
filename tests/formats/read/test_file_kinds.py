"""A file is known by its content, and its names survive its encoding."""

import gzip
import io
import random
import tarfile
import zipfile

import pytest

import ilpc

LP = "Maximize\n obj: 2 var\nSubject To\n c: var <= 4\nGeneral\n var\nEnd\n"
MPS = "NAME\nOBJSENSE MAX\nROWS\n N o\nCOLUMNS\n var o 2\nBOUNDS\n UI b var 4\nENDATA\n"
MODELS = [
    LP,
    LP.replace(" var\nEnd", " var\n import export\nEnd"),
    "\\ var x in 0..1\n\nmax 2 x\nbounds x <= 4\ngen x\nend",
    MPS,
    "* var x in 0..1\n" + MPS.lower().removeprefix("name\n"),
    "var x in 0..4\nmaximize 2*x",
    "maximize 2*x\nvar x in 0..4",
    "max: x <= 4; var x in 0..9; maximize 2*x",
    "var ROWS, COLUMNS binary\nROWS\nCOLUMNS\nmaximize 8*ROWS",
    "# p cnf 1 1\n# solve satisfy;\nparam set = 4;\nvar x integer;\n0 <= x <= set; maximize 2*x;",
]


@pytest.mark.parametrize("name", ["model", "model.txt", "m.lp", "m.mps", "m.ilpspec"])
@pytest.mark.parametrize("text", MODELS)
def test_the_format_follows_the_content_and_not_the_extension(read, name, text):
    assert read(name, text).solve().objective == 8


def test_a_spec_may_have_the_lines_of_an_lp_file(read):
    text = "maximize 2*x\nst\nend\nvar x in 0..4\nvar st, end binary\n"
    assert read("model", text).solve().objective == 8


@pytest.mark.parametrize("text", MODELS)
def test_standard_input_and_packed_files(text, cli, read):
    assert '"objective": "8"' in cli("solve", "-", "--format", "json", input=text).stdout
    assert read("model.gz", gzip.compress(text.encode())).solve().objective == 8


@pytest.mark.parametrize("name", ["m.lp", "m.LP.gz", "m.lp.bz2", "m.lp.xz"])
def test_the_extension_decides_the_format_of_a_malformed_file(read, name):
    with pytest.raises(ilpc.IlpcError, match="1:1: error: expected `Minimize` or `Maximize`"):
        read(name, "Maximze\n x\nEnd\n")


def archive(kind):
    stream = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(stream, "w") as packed:
            packed.writestr("m.mps", MPS)
    else:
        with tarfile.open(fileobj=stream, mode="w") as packed:
            member = tarfile.TarInfo("m.mps")
            member.size = len(MPS)
            packed.addfile(member, io.BytesIO(MPS.encode()))
    return stream.getvalue()


OTHER_FILES = [
    ("a DIMACS graph", "c a path\np edge 3 2\ne 1 2\ne 2 3\n"),
    ("a DIMACS formula", "p cnf 1 1\n1 0\n"),
    ("a DIMACS file", "p wcnf 1 1 9\n9 1 0\n"),
    ("lp_solve's format", "/* profit */\nmax: 3x + 2y;\n\nc1: x + y <= 4;\n\nint x,y;\n"),
    ("lp_solve's format", "// none\n-x1 + x2 >= 2;\nint x1;\n"),
    ("MiniZinc", "int: n = 3;\nvar 1..n: x;\nconstraint x > 1;\nsolve maximize x;\n"),
    ("GMPL", "var x integer >= 0;\nmaximize z: x;\ns.t. c: x <= 4;\nend;\n"),
    ("AMPL", "set I;\nparam w{I};\nvar x{I} binary;\nsubject to\n c: sum{i in I} x[i] <= 1;\n"),
    ("OPB", "* #variable= 1 #constraint= 1\nmin: +1 x1;\n+1 x1 >= 1;\n"),
    ("SMT-LIB", "; a note\n(set-logic QF_LIA)\n"),
    ("JSON", '{"n": 3}'),
    ("XML", '<?xml version="1.0"?>\n<osil/>\n'),
    ("LaTeX", "\\documentclass{article}\n\\begin{document}\n"),
    ("Python", "import pulp\nfrom pulp import LpProblem\n"),
    ("a table", "weight,value\n3,4\n5,6\n"),
    ("a zip archive", archive("zip")),
    ("a tar archive", archive("tar")),
    ("a PDF", b"%PDF-1.7\n\xe2\xe3"),
    ("a binary file", random.Random(0).randbytes(3000)),
]


@pytest.mark.parametrize("name", ["input", "input.lp"])
@pytest.mark.parametrize(("kind", "content"), OTHER_FILES, ids=[kind for kind, _ in OTHER_FILES])
def test_an_unreadable_kind_of_file_gets_a_one_line_error(read, name, kind, content):
    with pytest.raises(ilpc.IlpcError) as failure:
        read(name, content)
    (line,) = str(failure.value).splitlines()
    assert kind in line.partition(f"{name} is ")[2]


def test_a_spec_with_a_slip_from_another_language_is_still_a_spec():
    with pytest.raises(ilpc.IlpcError, match="<string>:2:"):
        ilpc.compile_string("var x in 0..4\nminimize cost: x;\n")


TWO_NAMES = {
    "\\": "Min\n obj: {0}\nst\n a: {0} >= 1\n b: {1} >= 3\nGeneral\n {0} {1}\nEnd\n",
    "*": "NAME\nROWS\n N o\n G a\n G b\nCOLUMNS\n {0} o 1 a 1\n {1} b 1\nRHS\n r a 1 b 3\n"
    "BOUNDS\n UI b {0} 5\n UI b {1} 5\nENDATA\n",
}


@pytest.mark.parametrize("mark", TWO_NAMES)
@pytest.mark.parametrize(
    ("declared", "encoding", "names"),
    [
        ("ISO-8859-1", "latin-1", ["thé", "thè"]),
        ("ISO-8859-1", "utf-8", ["voilà", "voilá"]),
        ("windows-1251", "cp1251", ["да", "до"]),
        ("Shift_JIS", "shift_jis", ["表", "能"]),
    ],
)
def test_a_declared_encoding_is_used_to_read_names(read, mark, declared, encoding, names):
    text = f"{mark} ENCODING={declared}\n" + TWO_NAMES[mark].format(*names)
    model = read("model", text.encode(encoding))
    answer = model.solve()
    assert (answer.objective, list(answer.values), model.warnings) == (1, names, [])


@pytest.mark.parametrize("mark", TWO_NAMES)
@pytest.mark.parametrize("comment", ["", "ENCODING=UTF-8", "ENCODING=rot13", "ENCODING=unheard"])
@pytest.mark.parametrize("names", [("x\xe9", "x\xe8"), ("x\x81", "x\x8d"), ("x", "x\xa0")])
def test_bytes_that_do_not_decode_never_merge_names(read, mark, comment, names):
    model = read("model", f"{mark} {comment}\n{TWO_NAMES[mark].format(*names)}".encode("latin-1"))
    assert model.solve().objective == 1
    assert ["not UTF-8" in warning.message for warning in model.warnings] == [True]


@pytest.mark.parametrize("mark", TWO_NAMES)
def test_bytes_that_do_not_decode_are_harmless_in_a_comment(read, mark):
    model = read("model", mark.encode() + b" caf\xe9\n" + TWO_NAMES[mark].format("α", "β").encode())
    assert (list(model.solve().values), model.warnings) == (["α", "β"], [])


@pytest.mark.parametrize("mark", TWO_NAMES)
def test_names_that_another_program_has_merged_are_refused(read, mark):
    with pytest.raises(ilpc.IlpcError, match="names may have merged"):
        read("model", TWO_NAMES[mark].format("x\ufffd", "x\ufffd"))


@pytest.mark.parametrize("mark", TWO_NAMES)
def test_two_encodings_of_one_name_bring_a_warning(read, mark):
    (warning,) = read("model", TWO_NAMES[mark].format("x\u00e9", "xe\u0301")).warnings
    assert "encoded in two ways" in warning.message
    assert read("model", TWO_NAMES[mark].format("x", "xe\u0301")).warnings == []


@pytest.mark.parametrize("label", ["binary", "Binaries"])
def test_a_rows_label_does_not_make_a_heading_a_column(label):
    text = f"Maximize\nx + b\nSubject To\n{label}: x + b <= 7\nBounds\nx <= 2\nGeneral\nx\n"
    model = ilpc.compile_string(f"{text}{label}\nb\nEnd\n")
    assert (model.solve().objective, model.warnings) == (3, [])


@pytest.mark.parametrize(("row", "rhs"), [("my row", "*RHS*"), ("c", "*RHS 1*")])
def test_fixed_mps_takes_a_name_with_a_star_beside_names_with_spaces(row, rhs):
    text = (
        f"NAME\nROWS\n N  obj\n L  {row}\nCOLUMNS\n"
        f"    x         obj       -1             {row:10}1\n"
        f"RHS\n    {rhs:10}{row:10}3\nBOUNDS\n UI B         x         5\nENDATA\n"
    )
    assert ilpc.compile_string(text).solve().objective == -3


def test_names_that_differ_by_a_no_break_space_never_merge_in_silence():
    text = "Maximize\n a + a{0}\nSubject To\n a <= 1\n a{1} <= 2\nGeneral\n a\n a{1}\nEnd\n"
    with pytest.raises(ilpc.IlpcError, match=r"2:6: error: the U\+00A0 beside `a` may be"):
        ilpc.compile_string(text.format("\xa0", "\xa0"))
    (doubt,) = ilpc.compile_string(text.format("\xa0", "")).warnings
    assert doubt.message.endswith("it is read as a space")
    pasted = ilpc.compile_string(text.format("", "").replace(" ", "\xa0").replace("t\xa0T", "t T"))
    assert (pasted.solve().objective, pasted.warnings) == (2, [])
