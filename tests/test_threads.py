"""The Python API in several threads at once. It runs apart, since it might crash."""

import subprocess
import sys

PROGRAM = """
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
import ilpc

start = Barrier(4)
gate = "var a, y in 0..10^9; var s binary; y = a*s; (a - 5)*(s + 1) != {}; maximize y"

def work(number):
    start.wait()
    own = ilpc.compile_string(gate.format(number))
    shared.append(own)
    start.wait()
    return (
        [each.check().status for each in (own, shared[0], own)],
        own.check(ilpc.compile_string(gate.format(number + 1))).status,
        shared[0].check(timeout=0 if number else None).status,
        int(own.solve("knapsack").objective),
        ilpc.reduce_file("three_partition").solve() is not None,
        ilpc.symbolic("block_search"),
    )

shared = []
with ThreadPoolExecutor(4) as pool:
    results = list(pool.map(work, range(4)))
for *answers, text in results:
    print(*answers, text == ilpc.symbolic("block_search"))
"""


def test_every_thread_gets_its_own_answer():
    result = subprocess.run([sys.executable, "-P", "-c", PROGRAM], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert result.stdout.splitlines() == [
        f"{['proved'] * 3} refuted {status} 1000000000 True True"
        for status in ("proved", "undecided", "undecided", "undecided")
    ]
