"""Reads a DIMACS graph as the sets `V` and `E`."""

import re
from collections.abc import Mapping

from ilpc.dsl.base.errors import Diagnostic, counted, error, warning
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.source import Source, Span
from ilpc.dsl.tree.statements import Given, Wanted
from ilpc.dsl.tree.syntax import Interval, Members, Node, Number, Tuple

_COMMENT = r"\s*(?:(?:c\s|[%#]).*)?"
_HEADER = re.compile(rf"(?i)p\s+(?:edges?|col)\s+([0-9]{{1,18}})\s+([0-9]{{1,18}}){_COMMENT}")
_EDGE = re.compile(rf"(?i)e\s+([0-9]{{1,18}})\s+([0-9]{{1,18}})(?:\s+(-?[0-9.]+))?{_COMMENT}")
_UNREAD = {
    "n": "the weights of vertices are not read",
    "d": "the geometry is not read",
    "v": "the geometry is not read",
    "x": "the generator's settings are not read",
}


def from_graph(
    source: Source, limits: Limits, wanted: Mapping[str, Wanted], name: str | None
) -> Given:
    """Read a DIMACS graph as the spec's sets `V` and `E`, or as the one set `name`."""
    header, vertices, edges, warnings = _parse_graph(source, Meter(limits))
    sets = {each: wanted[each] for each in wanted if wanted[each].is_set}
    if name is not None:
        if name not in sets:
            fix = f"declare `set V` and `set {name} of (V, V)`"
            raise error(f"a graph gives sets, and the spec has no set `{name}`", header, fix)
        parts = sets[name].parts or {"V": 1, "E": 2}.get(name)
        if parts is None:
            fix = f"call the vertices `V`, or declare the edges as `set {name} of (V, V)`"
            raise error(f"`{name}` may be the vertices or the edges", header, fix)
        return Given({name: vertices if parts == 1 else edges}, warnings)
    values = {each: node for each, node in (("V", vertices), ("E", edges)) if each in sets}
    if not values:
        message = "a graph gives the sets `V` and `E`, and the spec has neither"
        raise error(message, header, "declare `set V` and `set E of (V, V)`")
    return Given(values, warnings)


def _parse_graph(source: Source, meter: Meter) -> tuple[Span, Node, Node, tuple[Diagnostic, ...]]:
    """Parse a DIMACS graph into its header's span, its vertices, its edges and any warnings."""

    def number_in(line: re.Match[str], group: int) -> Number:
        """The `Number` node for the digits in this `group` of a line's regex match."""
        span = Span(source, *line.span(group))
        return Number(span, meter.number(line[group], span))

    lines = (
        Span(source, *line.span())
        for line in paced(re.finditer(r"\S.*", source.text))
        if line[0][0] not in "cC%#"
    )
    header = next(lines, Span(source, 0, 1))
    if not (sizes := _HEADER.fullmatch(source.text, header.start, header.end)):
        raise error("expected the header `p edge VERTICES EDGES`", header)
    last, promised = number_in(sizes, 1), int(sizes[2])
    edges: dict[frozenset[object], Node] = {}
    unread: dict[str, Span] = {}
    listed = 0
    for line in lines:
        if edge := _EDGE.fullmatch(source.text, line.start, line.end):
            ends = number_in(edge, 1), number_in(edge, 2)
            _check_vertices(ends, last)
            pair = Tuple(ends[0].span.to(ends[1].span), ends)
            edges.setdefault(frozenset(end.value for end in ends), pair)
            listed += 1
            if edge[3]:
                unread.setdefault("the weights of edges are not read", Span(source, *edge.span(3)))
        elif message := _UNREAD.get(line.text.split()[0].lower()):
            unread.setdefault(message, line)
        elif _HEADER.fullmatch(line.text):
            raise error("this is a second header, and a file holds one graph", line)
        else:
            raise error("expected an edge `e FROM TO`, or a comment that starts with `c`", line)
    warnings = [warning(message, span) for message, span in unread.items()]
    if promised not in (listed, len(edges)):
        message = f"the header says {counted(promised, 'edge')}, but the file has {len(edges):,}"
        fix = None
        if promised > listed:
            message += ", so edges may be missing"
            # Some published graphs count each edge twice, and list it once.
            twice = "if the header counts each edge twice, halve it"
            fix = twice if promised == 2 * len(edges) else "check that the file is whole"
        warnings.append(warning(message, Span(source, *sizes.span(2)), fix))
    vertices = Interval(last.span, (Number(last.span, 1), last))
    return header, vertices, Members(header, tuple(edges.values())), tuple(warnings)


def _check_vertices(ends: tuple[Number, Number], last: Number) -> None:
    """Raise an error unless both ends of an edge are in 1..`last`."""
    for end in ends:
        if end.value == 0:
            raise error("vertices are numbered from 1", end.span, "add 1 to every vertex")
        if end.value > last.value:
            message = f"vertex {end.value} is past the {last.value} that the header declares"
            raise error(message, end.span, "correct the header")
