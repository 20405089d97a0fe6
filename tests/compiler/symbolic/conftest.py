import pytest

from ilpc.check.symbolic import guard


@pytest.fixture
def unguarded(monkeypatch):
    """Turn off ilpc's own comparison of symbolic rows, so that the test alone judges them."""
    monkeypatch.setattr(guard, "_compare", lambda *_: [guard.Verdict()])
