"""Each test gets a folder of valid files and a server of its own."""

import asyncio
import shutil
from collections.abc import AsyncIterator
from pathlib import Path

import pytest
import pytest_asyncio
from editor import PATIENCE, REPOSITORY, Editor


@pytest.fixture
def root(tmp_path: Path) -> Path:
    # The name needs escapes in a URI.
    root = tmp_path.resolve() / "my córpus"
    shutil.copytree(REPOSITORY / "examples/valid", root)
    shutil.copytree(Path(__file__).parent / "fixtures", root, dirs_exist_ok=True)
    return root


@pytest_asyncio.fixture
async def editor(root: Path, request: pytest.FixtureRequest) -> AsyncIterator[Editor]:
    """It has the capabilities of VS Code, unless a test names another of the clients that pytest-lsp knows."""
    editor = Editor(root)
    await editor.start(getattr(request, "param", "visual-studio-code"))
    yield editor
    assert editor.client.error is None
    await asyncio.wait_for(editor.client.shutdown_session(), PATIENCE)
    await editor.client.stop()  # type: ignore[no-untyped-call]
    assert not [it for params in editor.history for it in params.diagnostics if "a bug in annolint" in it.message]
