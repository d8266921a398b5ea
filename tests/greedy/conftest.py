import pytest

from dodgson_greedy.support import arrays


@pytest.fixture
def small_chunks(monkeypatch):
    """Small elections are then worked through in several chunks, as large ones always are."""
    monkeypatch.setattr(arrays, "_CELLS_PER_CHUNK", 16)
