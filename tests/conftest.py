import os

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from ilpc import Limits
from ilpc.cli import ilpc as command

# Hypothesis objects if the first compile does this in the middle of a test.
Limits().reserve_stack()
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    max_examples=int(os.environ.get("ILPC_EXAMPLES", "120")),
)
settings.load_profile("seeded")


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
