"""Each folder here holds what one release wrote and offered, and is named by its commit. Never edit one."""

import shutil
from pathlib import Path

import pytest

RELEASES = sorted(each.parent for each in Path(__file__).parent.glob("*/surface.txt"))
assert RELEASES


@pytest.fixture(params=RELEASES, ids=lambda each: each.name)
def release(request, tmp_path):
    """A copy of one release's folder."""
    return shutil.copytree(request.param, tmp_path / "shop")
