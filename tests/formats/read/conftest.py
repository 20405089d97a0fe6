import pytest

import ilpc


@pytest.fixture
def read(tmp_path):
    """Saves text or bytes under a name, and compiles the file."""

    def save_and_compile(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ilpc.compile_file(tmp_path / name)

    return save_and_compile
