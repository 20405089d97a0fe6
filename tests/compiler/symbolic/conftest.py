import pytest

from ilpc.check.symbolic import guard


@pytest.fixture
def unguarded(monkeypatch):
    """The rows as the compiler makes them, so that the test is what judges them."""
    monkeypatch.setattr(guard, "_compare", lambda *_: [guard.Verdict()])
