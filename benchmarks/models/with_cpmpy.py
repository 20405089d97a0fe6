"""The workloads in CPMpy, which linearizes them for HiGHS: WORKLOAD SIZE FILE.lp."""

import sys

import cpmpy as cp
import numpy as np


def select(size):
    a, b, y = (cp.cpm_array([cp.intvar(0, 100 + i % 7) for i in range(1, size + 1)]) for _ in "aby")
    s = cp.boolvar(size)
    return cp.Model(s.implies(y == a), (~s).implies(y == b), y[:-1] + a[1:] <= 150)


def assignment(size):
    i, j = np.indices((size, size)) + 1
    x = cp.boolvar((size, size))
    model = cp.Model(x.sum(axis=0) == 1, x.sum(axis=1) == 1)
    model += cp.sum((i * j % 97 + 1) * x) <= 30 * size
    model.minimize(cp.sum(((i + 3 * j) % 89 + 1) * x))
    return model


def logic(size):
    x, y, z = (cp.intvar(0, top, size) for top in (7, 7, 40))
    p, q = cp.boolvar(size), cp.boolvar(size)
    jumps = [q[i] == (cp.abs(x[i] - x[i + 1]) >= 2) for i in range(size - 1)]
    return cp.Model(z == x * y, p.implies(x != y), (x <= 2) | (y >= 5), jumps)


workload, size, path = sys.argv[1:]
model = {"select": select, "assignment": assignment, "logic": logic}[workload](int(size))
cp.SolverLookup.get("highs", model).native_model.writeModel(path)
