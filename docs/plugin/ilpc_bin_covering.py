"""Bin covering. The items weigh exactly bins × threshold, so a cover is a packing."""

from ilpc.reductions import Bin, Target


def build(instance):
    items = [
        {"size": size, "count": instance.counts[name]} for name, size in instance.sizes.items()
    ]
    return {"bins": instance.bins, "threshold": instance.capacity, "items": items}


def from_packing(instance, packing):
    return [[times, [items.get(name, 0) for name in instance.sizes]] for times, items in packing]


def to_packing(instance, cover):
    names = list(instance.sizes)
    return [
        Bin(int(times), dict(zip(names, map(int, counts), strict=True))) for times, counts in cover
    ]


TARGET = Target("Can every bin be filled to the threshold?", build, from_packing, to_packing)
