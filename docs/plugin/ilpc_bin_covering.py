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


def judge(instance, written, cover):
    sizes = [item["size"] for item in written["items"]]
    used = [0] * len(sizes)
    for times, counts in cover:
        load = sum(size * int(n) for size, n in zip(sizes, counts, strict=True))
        if load != written["threshold"]:
            return "a bin does not just reach the threshold"
        used = [total + int(times) * int(n) for total, n in zip(used, counts, strict=True)]
    if used != [item["count"] for item in written["items"]]:
        return "the cover does not use each item once"
    return None if sum(int(times) for times, _ in cover) == written["bins"] else "too few bins"


QUESTION = "Can every bin be filled to the threshold?"
TARGET = Target(QUESTION, build, from_packing, to_packing, judge=judge)
