"""The workloads in linopy, linearized by hand: WORKLOAD SIZE FILE.lp."""

import sys

import linopy
import pandas as pd
import xarray as xr

workload, size, path = sys.argv[1], int(sys.argv[2]), sys.argv[3]
i, j = (xr.DataArray(pd.RangeIndex(1, size + 1, name=name)) for name in "ij")
model = linopy.Model()
if workload == "select":
    top = 100 + i % 7
    a, b, y = (model.add_variables(0, top, name=name, integer=True) for name in "aby")
    s = model.add_variables(coords=i.coords, name="s", binary=True)
    model.add_constraints(y - a + top * s <= top)
    model.add_constraints(y - a - top * s >= -top)
    model.add_constraints(y - b - top * s <= 0)
    model.add_constraints(y - b + top * s >= 0)
    model.add_constraints(y + a.shift(i=-1) <= 150, mask=i < size)
    model.add_objective(0 * s.isel(i=0))
else:
    x = model.add_variables(coords=(i * j).coords, name="x", binary=True)
    model.add_constraints(x.sum("j") == 1)
    model.add_constraints(x.sum("i") == 1)
    model.add_constraints(((i * j % 97 + 1) * x).sum() <= 30 * size)
    model.add_objective((((i + 3 * j) % 89 + 1) * x).sum())
model.to_file(path, progress=False)
