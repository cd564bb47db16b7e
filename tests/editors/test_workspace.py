"""The problems of files that are not open."""

import shutil
from pathlib import Path

import pytest
from bare_client import BareClient
from editor import ANNOSET, BINARY, FAULTS, FOLIA, REPOSITORY, SETTINGS, XRA, Editor
from lsprotocol import types as lsp


def shown(editor: Editor) -> list[tuple[str, object]]:
    return sorted((name, it.code) for name, params in editor.published.items() for it in params.diagnostics)


async def test_a_new_editor_shows_what_the_command_finds(root: Path) -> None:
    shutil.copytree(REPOSITORY / "examples/faulty", root / "faulty")
    (root / "pom.xml").write_text("<project><name>x</nome></project>")
    editor = Editor(root)
    expected = sorted((it["path"], it["code"]) for it in editor.command("faulty"))
    await editor.start("visual-studio-code")
    await editor.until(lambda: shown(editor) == expected != [])
    # A folder that goes as a whole is not reported by a watcher.
    shutil.rmtree(root / "faulty")
    await editor.until(lambda: shown(editor) == [])
    await editor.client.shutdown_session()
    await editor.client.stop()  # type: ignore[no-untyped-call]


@pytest.mark.parametrize(("name", "old", "new", "code", "culprit"), FAULTS)
async def test_they_follow_the_disk(editor: Editor, name: str, old: str, new: str, code: str, culprit: str) -> None:
    original = editor.text(name)
    editor.write(name, original.replace(old, new))
    [found] = await editor.expect(name, code)
    assert editor.quote(name, found.range) == culprit
    # Mending it without saving lasts until it is closed.
    editor.edit(name, new, old)
    assert await editor.faults(name) == []
    editor.close(name)
    await editor.expect(name, code)
    editor.write(name, original)
    await editor.expect(name)


async def test_a_file_comes_is_excluded_and_goes(editor: Editor) -> None:
    editor.write("new/copy.xra", editor.text(XRA).replace("<Tag>name", "<Tag>nome"))
    await editor.expect("new/copy.xra", "xra::tag-not-in-vocabulary")
    editor.write(SETTINGS, 'exclude = ["new"]')
    await editor.expect("new/copy.xra")
    editor.write(SETTINGS, "exclud = []")
    await editor.until(lambda: [name for name, _ in shown(editor)] == [SETTINGS])
    editor.write(SETTINGS, None)
    await editor.until(lambda: shown(editor) == [("new/copy.xra", "xra::tag-not-in-vocabulary")])
    editor.write("new/copy.xra", None)
    await editor.expect("new/copy.xra")


async def test_a_fault_of_a_folder_stands_on_its_first_file(editor: Editor) -> None:
    editor.write(ANNOSET, None)
    await editor.until(lambda: [name for name, _ in shown(editor)] == ["paula/ferry.dep.xml"])


async def test_a_second_folder(editor: Editor) -> None:
    other = editor.root.with_name("other")
    other.mkdir()
    (other / XRA).write_text(editor.text(XRA).replace("<Tag>name", "<Tag>nome"))
    folder = lsp.WorkspaceFolder(other.as_uri(), "other")
    for added, removed, codes in ([folder], [], ["xra::tag-not-in-vocabulary"]), ([], [folder], []):
        event = lsp.WorkspaceFoldersChangeEvent(added, removed)
        editor.client.workspace_did_change_workspace_folders(lsp.DidChangeWorkspaceFoldersParams(event))
        await editor.expect(f"../other/{XRA}", *codes)


async def test_too_many_faults_are_said_to_be(editor: Editor) -> None:
    flood = editor.text(FOLIA).replace("</div>", "".join(f'<s wrong{n}=""/>' for n in range(500)) + "</div>")
    for number in range(22):
        editor.write(f"folia/{number}.xml", flood)
    await editor.until(lambda: bool(editor.messages))
    assert "run `annolint check`" in editor.messages[0]


@pytest.mark.parametrize("is_wanted", [True, False])
def test_the_client_may_switch_them_off(root: Path, is_wanted: bool) -> None:
    (root / XRA).write_text((root / XRA).read_text().replace("<Tag>name", "<Tag>nome"))
    client = BareClient(BINARY, root)
    with client.process:
        client.initialize(rootUri=root.as_uri(), initializationOptions={"checkWorkspace": is_wanted})
        # The check of this long text outlasts that of the whole workspace.
        client.open((root / FOLIA).as_uri(), (root / FOLIA).read_text().replace("</div>", "<s/>" * 500_000 + "</div>"))
        wanted, seen = {(root / name).as_uri() for name in [FOLIA, XRA][: 1 + is_wanted]}, set[str]()
        while not wanted <= seen:
            seen.add(client.read()["params"]["uri"])
        assert seen == wanted
