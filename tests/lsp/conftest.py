import shutil

import pytest
import pytest_asyncio

from tests.lsp.editing import Editor
from tests.tools import EXAMPLE


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def session(tmp_path_factory):
    """One server for a module's tests, so each also shows that those before it left it running."""
    editor = await Editor().start(tmp_path_factory.mktemp("workspace"))
    yield editor
    await editor.stop()


@pytest_asyncio.fixture(loop_scope="module")
async def editor(session):
    yield session
    for uri in list(session.texts):
        session.close(uri)
    session.client.messages.clear()


@pytest.fixture
def shop(tmp_path):
    """The worked example, outside the workspace, in a folder whose URI needs escapes."""
    root = shutil.copytree(EXAMPLE, tmp_path / "mon café")
    (root / "cfgprob.yaml").write_text("profiles: [profile.yaml]\n")
    return root
