"""On random `.dzn` files, ilpc reads the values that MiniZinc reads, or refuses the file."""

import subprocess
from collections import defaultdict

import pytest

import ilpc
from support import tool
from support.random_dzn import Case

CASES_A_RUN = 50


def read_by_ilpc(case, folder):
    """What ilpc reads from the case: a line for each element and the warnings, or the error."""
    paths = [folder / f"{case.seed}_{k}.dzn" for k in range(len(case.files))]
    for path, lines in zip(paths, case.files, strict=True):
        path.write_text("\n".join(lines))
    try:
        model = ilpc.compile_string("\n".join(case.spec), case.parameters, data=paths)
    except ilpc.IlpcError as failure:
        assert failure.diagnostics and all(each.span for each in failure.diagnostics)
        return failure
    lines = [f"{column.name} {column.lower}" for column in model.linear.variables]
    return lines, [each.message for each in model.warnings]


def run_minizinc(cases, folder):
    model = [line for case in cases for line in case.model]
    model += [f"output {lines};" for case in cases for lines in case.shown]
    data = [line for case in cases for lines in case.files for line in lines]
    (folder / "all.mzn").write_text("\n".join(model))
    (folder / "all.dzn").write_text("\n".join(data))
    command = [tool("minizinc"), "--solver", "gecode", "-G", "std", "all.mzn", "all.dzn"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def values_and_orders(lines):
    """Each element's value, and the order of the members of each set."""
    orders = defaultdict(list)
    for line in lines:
        if line.endswith("] 0"):
            name, _, key = line.removesuffix("] 0").partition("[")
            *index, member = key.split(",")
            orders[name, *index].append(member)
    return sorted(lines), orders


@pytest.mark.sweep(0)
@pytest.mark.parametrize("first", range(0, 200, CASES_A_RUN))
def test_the_values_equal_those_of_minizinc_or_the_file_is_refused(first, tmp_path):
    cases = [Case(seed) for seed in range(first, first + CASES_A_RUN)]
    ours = {case: read_by_ilpc(case, tmp_path) for case in cases}
    for case in (each for each in cases if each.is_shifted):
        assert "Error" in run_minizinc([case], tmp_path).stderr
        assert isinstance(ours[case], ilpc.IlpcError), case.files
    valid = [case for case in cases if not case.is_shifted]
    judged = run_minizinc(valid, tmp_path)
    assert judged.returncode == 0, judged.stderr
    equal = 0
    for case in valid:
        names = tuple(f"the_{letter}{case.seed}[" for letter in "WSabc")
        theirs = [line for line in judged.stdout.splitlines() if line.startswith(names)]
        if isinstance(ours[case], ilpc.IlpcError):
            # Two sets of the same names in different orders: the file does not show the enum.
            assert "give these names different orders" in str(ours[case]), case.files
            continue
        lines, warnings = ours[case]
        values, orders = values_and_orders(lines)
        expected_values, expected_orders = values_and_orders(theirs)
        assert theirs and values == expected_values, case.files
        if not any("give these names different orders" in each for each in warnings):
            assert orders == expected_orders, case.files
        equal += 1
    print(f"{equal} equal, {len(valid) - equal} refused, {len(cases) - len(valid)} refused by both")
    assert equal >= 0.9 * len(valid)
