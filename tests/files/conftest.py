import pytest

from cracklife.errors import InputError
from cracklife.files import read_table


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read it as a section of some kind would."""

    def read(kind, content, name="table.csv", **keys):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(kind(file=name, **keys), tmp_path)

    return read


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def refusal(*given, **keys):
        with pytest.raises(InputError) as caught:
            read(*given, **keys)
        return str(caught.value)

    return refusal
