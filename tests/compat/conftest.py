import pytest
from support.release import RELEASES, extract_release


@pytest.fixture(scope="session", params=RELEASES)
def release(request, tmp_path_factory):
    """The source tree of each earlier release, in a folder named by its commit."""
    return extract_release(request.param, tmp_path_factory.getbasetemp() / request.param)


@pytest.fixture(scope="session")
def last_release(tmp_path_factory):
    return extract_release(RELEASES[-1], tmp_path_factory.getbasetemp() / RELEASES[-1])
