"""The set-ups in the manual, in the editors themselves."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from editor import BINARY, FOLIA, PATIENCE, REPOSITORY

HERE = Path(__file__).parent


def snippet(language: str) -> str:
    """The last one in that language."""
    return str(re.findall(f"```{language}\n(.*?)```", (REPOSITORY / "docs/editors.md").read_text(), re.DOTALL)[-1])


def run(root: Path, *command: str | Path) -> subprocess.CompletedProcess[str]:
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    document, home = root / FOLIA, root.parent
    document.write_text(document.read_text().replace('<pos class="VERB"', '<!-- 𝄞é --><pos class="VREB"'))
    (home / "annolint").symlink_to(BINARY)
    environment = {"PATH": f"{home}{os.pathsep}{os.environ['PATH']}", "HOME": str(home), "LC_ALL": "C.UTF-8"}
    return subprocess.run(
        command, cwd=root, env=environment, input="", capture_output=True, text=True, timeout=2 * PATIENCE, check=False
    )


@pytest.mark.parametrize(
    ("language", "command"),
    [
        ("lua", ["nvim", "--headless", "-u", "init.lua", FOLIA, "-S", HERE / "neovim.lua"]),
        ("elisp", ["emacs", "--batch", "-f", "package-initialize", "-l", "init.elisp", FOLIA, "-l", HERE / "emacs.el"]),
    ],
    ids=["neovim", "emacs"],
)
def test_diagnostic_hover_and_quick_fix(root: Path, language: str, command: list[str | Path]) -> None:
    (root / f"init.{language}").write_text(snippet(language))
    done = run(root, *command)
    assert (done.returncode, done.stdout) == (0, "VREB\notters\n"), done.stderr
    assert '<!-- 𝄞é --><pos class="VERB"/>' in (root / FOLIA).read_text()


def test_the_script_for_oxygen(root: Path) -> None:
    done = run(root, sys.executable, REPOSITORY / "editors/oxygen/validate.py", FOLIA)
    *place, description = done.stdout.splitlines()
    assert place == ["Type: E", f"SystemID: {(root / FOLIA).as_uri()}", "Line: 21", "Column: 70"]
    assert description.startswith("Description: class `VREB`")
    assert done.returncode == 1
