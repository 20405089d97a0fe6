import pytest

from ilpc.verify import symbolic


@pytest.fixture
def unguarded(monkeypatch):
    """The rows as the compiler makes them, so that the test is what judges them."""
    monkeypatch.setattr(symbolic, "_compare", lambda *_: 1)
