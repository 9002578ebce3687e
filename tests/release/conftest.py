import pytest

from project import make


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """A folder with libtfm installed in it."""
    folder = tmp_path_factory.mktemp("prefix")
    make("install", f"prefix={folder}")
    return folder
