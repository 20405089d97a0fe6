import gc
import os
from collections import defaultdict

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from ilpc import Limits
from ilpc.cli import ilpc as command

# Hypothesis objects if the first compile does this in the middle of a test.
Limits().reserve_stack()


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run every case of the long sweeps")


def pytest_configure(config):
    settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        max_examples=int(os.environ.get("ILPC_EXAMPLES", 120 if config.getoption("--all") else 48)),
    )
    settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    is_picked = config.option.keyword or any("::" in each for each in config.args)
    if config.getoption("--all") or is_picked or "ILPC_EXAMPLES" in os.environ:
        return
    sweeps = defaultdict(list)
    for item in items:
        if item.get_closest_marker("sweep"):
            sweeps[item.function].append(item)
    left_out = set()
    for cases in sweeps.values():
        mark = cases[0].get_closest_marker("sweep")
        every = mark.kwargs.get("every")
        quick = range(0, len(cases), every) if every else {at % len(cases) for at in mark.args}
        left_out.update(case for at, case in enumerate(cases) if at not in quick)
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


def pytest_collection_finish():
    """As in the command: else a good part of the time goes to looking for cycles."""
    gc.freeze()
    gc.set_threshold(200_000, 20, 20)


@pytest.fixture
def saved(tmp_path):
    """Saves a spec's text, and gives its path."""

    def save(text, name="spec.ilpspec"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0, input=None):
        result = CliRunner().invoke(
            command, list(map(str, arguments)), input, catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return result

    return run
