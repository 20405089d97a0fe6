"""Draws a packing as SVG: a column for each bin."""

import colorsys
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape

from ilpc.dsl.base.errors import error
from ilpc.dsl.base.numbers import brief
from ilpc.dsl.base.source import printable
from ilpc.reductions.family import Family
from ilpc.reductions.packing import Packing, solutions_in

_WIDTH, _GAP, _HEIGHT, _MARGIN, _HEADER, _ROW = 74, 8, 180, 16, 58, 252
_BINS_A_ROW = 16
_MOST_BINS = 20_000
_MOST_BLOCKS = 6


class Block(NamedTuple):
    """A labelled box in a bin. `share` is its part of the height, `depth` its darkness, 0 to 1."""

    text: str
    share: float
    depth: float


class PictureColumn(NamedTuple):
    """One bin in the picture, with text above and below it."""

    colour: int
    heading: str
    blocks: Sequence[Block]
    footing: Sequence[str]


def draw_spec(family: Family, packing: Packing) -> Iterator[str]:
    """Yield the SVG of a packing, in which each bin shows its variables that are not 0."""
    columns = []
    colours: dict[tuple[int, ...], int] = {}
    for number, (_, values) in enumerate(solutions_in(family, one_entry_per_bin(packing)), 1):
        shown = [(name, value) for name, value in zip(family.names, values, strict=False) if value]
        texts = [
            name[:10] if v == 1 else f"{name[:6]}={brief(v, 17)[:5]}{'…' if abs(v) > 9999 else ''}"
            for name, v in shown
        ]
        if len(texts) > _MOST_BLOCKS:
            texts[_MOST_BLOCKS - 1 :] = ["…"]
        blocks = [Block(text, 0.85 / _MOST_BLOCKS, 0.55) for text in texts]
        colour = colours.setdefault(tuple(values), len(colours))
        columns.append(PictureColumn(colour, f"bin {number}", blocks, []))
    return svg(columns, f"{len(columns)} full bins", "Equal bins have one colour.")


def one_entry_per_bin(packing: Packing) -> Packing:
    """The packing with each entry repeated `times` times. Too many bins to draw are an error."""
    if sum(times for times, _ in packing) > _MOST_BINS:
        raise error(f"a picture holds at most {_MOST_BINS:,} bins", fix="save the packing as JSON")
    return [full_bin for full_bin in packing for _ in range(full_bin.times)]


def svg(columns: Sequence[PictureColumn], title: str, note: str) -> Iterator[str]:
    """Yield an SVG document with these columns in rows, under a title and a note."""
    width = max(420, 2 * _MARGIN + min(len(columns), _BINS_A_ROW) * (_WIDTH + _GAP) - _GAP)
    height = _HEADER + _ROW * -(-len(columns) // _BINS_A_ROW)
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" role="img">\n'
        f'<title>{title}</title>\n<rect width="100%" height="100%" fill="white"/>\n'
        f'<text x="{_MARGIN}" y="24" font-size="16" font-weight="bold">{title}</text>\n'
        f'<text x="{_MARGIN}" y="43" fill="#555">{note}</text>\n'
    )
    for number, column in enumerate(columns):
        row, place = divmod(number, _BINS_A_ROW)
        corner = f"{_MARGIN + place * (_WIDTH + _GAP)} {_HEADER + row * _ROW}"
        yield f'<g transform="translate({corner})" text-anchor="middle">\n'
        yield _svg_text(column.heading, 14)
        yield _svg_box(22, _HEIGHT, _colour(column.colour, 0))
        top = 22.0
        for text, share, depth in column.blocks:
            yield _svg_box(top, share * _HEIGHT, _colour(column.colour, depth))
            ink = "white" if depth > 0.8 else "black"
            yield _svg_text(text, top + share * _HEIGHT / 2 + 4, ink)
            top += share * _HEIGHT
        for line, text in enumerate(column.footing):
            yield _svg_text(text, 22 + _HEIGHT + 16 * (line + 1))
        yield "</g>\n"
    yield "</svg>\n"


def _svg_box(top: float, height: float, fill: str) -> str:
    """An SVG rectangle as wide as a column."""
    size = f'width="{_WIDTH}" height="{height:.0f}"'
    return f'<rect y="{top:.0f}" {size} fill="{fill}" stroke="#333"/>\n'


def _svg_text(text: str, baseline: float, fill: str = "black") -> str:
    """An SVG text element centred in a column. What follows a `^` is raised."""
    base, _, exponent = escape(printable(text)).partition("^")
    raised = f'<tspan dy="-5" font-size="9">{exponent}</tspan>' if exponent else ""
    return f'<text x="{_WIDTH // 2}" y="{baseline:.0f}" fill="{fill}">{base}{raised}</text>\n'


def _colour(number: int, depth: float) -> str:
    """The `#rrggbb` of hue `number` at darkness `depth`, from 0 to 1.

    Hues are a golden angle apart, so that neighbours differ however many there are.
    """
    channels = colorsys.hls_to_rgb((0.6 + number * 0.382) % 1, 0.93 - 0.6 * depth**1.6, 0.6)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
