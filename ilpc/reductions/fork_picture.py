"""Draws a packing of the bundled spec `fewest`: the way that each bin's number takes."""

from collections.abc import Iterator, Sequence

from ilpc.dsl.base.numbers import brief
from ilpc.reductions.family import Family
from ilpc.reductions.packing import Packing, solutions_in
from ilpc.reductions.picture import Block, PictureColumn, one_entry_per_bin, svg

_LONGEST_HEADING = 11


def draw_forks(family: Family, packing: Packing, names: Sequence[str]) -> Iterator[str]:
    """Yield the SVG of a verified packing. `names` has a heading for each weight."""
    ground = family.totals.ground
    (yes,), (no,), rights = map(ground.columns, ("yes", "no", "right"))
    bins = []
    for _, own in solutions_in(family, one_entry_per_bin(packing)):
        place = sum(1 << k for k, column in enumerate(rights) if own[column])
        bins.append((place or len(names) + 1, not own[yes], own[yes] + own[no], place))
    columns, share = [], 1 / (len(rights) + 1)
    for _, is_left, number, place in sorted(bins):
        blocks = [Block("no", share, 0) if is_left else Block("yes", share, 1)]
        for k in range(len(rights)):
            is_right = place >> k & 1
            blocks.append(Block(f"×B^{1 << k}", share, 0.55) if is_right else Block("×1", share, 0))
        heading = names[place - 1] if place else "spare"
        if len(heading) > _LONGEST_HEADING:
            heading = heading[: _LONGEST_HEADING - 1] + "…"
        held = f"holds {brief(number)}" if number < 10**5 else f"{number.bit_length():,} bits"
        columns.append(PictureColumn(place, heading, blocks, [held, f"place {place}"]))
    note = "A bin takes its number or not, and moves it to its place bit by bit. Not to scale."
    return svg(columns, f"{len(columns)} full bins, of which half are taken", note)
