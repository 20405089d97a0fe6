import pytest

from ilpc.dsl.tree.statements import Wanted

GRAPH = "c a path\np edge 3 2\ne 2 1\nc between\n e 2 3\n"


def test_a_graph_gives_its_vertices_and_edges_as_sets(read):
    assert read.quietly(GRAPH) == {"V": range(1, 4), "E": ("set", (2, 1), (2, 3))}
    assert read(GRAPH).places("E") == ["2:1", "3:3", "3:3", "3:5", "5:4", "5:4", "5:6"]


@pytest.mark.parametrize("header", ["p edge 2 1", "p col 2 2", "p edges 2 2"])
def test_an_edge_in_both_directions_counts_once(read, header):
    assert read.quietly(f"{header}\ne 1 2\ne 2 1")["E"] == ("set", (1, 2))


def test_only_the_sets_that_the_spec_declares_are_given(read):
    assert list(read.quietly(GRAPH, wanted={"E": Wanted(True, 0, 2)})) == ["E"]
    assert read.quietly(GRAPH, name="Routes") == {"Routes": ("set", (2, 1), (2, 3))}
    assert read.error(GRAPH, wanted={}).endswith("declare `set V` and `set E of (V, V)`")


def test_unread_weights_and_a_wrong_edge_count_bring_warnings(read):
    assert read("p edge 2 5\nn 1 7\nn 2 7\ne 1 2 9").warnings == [
        "2:1 the weights of vertices are not read",
        "4:7 the weights of edges are not read",
        "1:10 the header says 5 edges, but the file has 1, so edges may be missing",
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("p edge 2 1\ne 1 3", "2:5 vertex 3 is past the 2"),
        ("p edge 2 1\ne 0 1", "2:3 vertices are numbered from 1"),
        ("p edge 2 1\ne 1", "2:1 expected an edge"),
        ("p edge 2 1\np edge 2 1", "2:1 this is a second header"),
        ("c\ne 1 2", "2:1 expected the header"),
    ],
)
def test_a_bad_graph_file_gets_a_located_error(read, text, complaint):
    assert read.error(text, "a.col").startswith(complaint)
