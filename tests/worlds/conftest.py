import textwrap

import pytest

from feelway.formats.errors import InputError
from feelway.worlds import load_world


@pytest.fixture
def world_file(tmp_path, monkeypatch):
    """Writes text or bytes to `world.yaml` in the working directory, and gives that name."""
    monkeypatch.chdir(tmp_path)

    def write(content, name="world.yaml"):
        (tmp_path / name).write_bytes(
            textwrap.dedent(content).encode() if isinstance(content, str) else content
        )
        return name

    return write


@pytest.fixture
def refusal(world_file):
    """The message with which a world file of this content is refused."""

    def load(content):
        with pytest.raises(InputError) as caught:
            load_world(world_file(content))
        return str(caught.value)

    return load
