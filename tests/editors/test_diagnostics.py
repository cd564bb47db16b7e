"""Diagnostics for one document."""

import random
import shutil

import pytest
from editor import FAULTS, FOLIA, REPOSITORY, SET, TIGER, XRA, Editor
from lsprotocol import types as lsp

BOTH_ENCODINGS = [("visual-studio-code", "utf-16"), ("neovim@v0.11", "utf-8")]


async def assert_same_as_command(editor: Editor, name: str) -> int:
    shown = await editor.diagnostics(name)
    expected = [found for found in editor.command(name) if found["path"] == name]
    assert [it.code for it in shown] == [found["code"] for found in expected]
    for ours, found in zip(shown, expected, strict=True):
        stored = editor.text(name).encode()
        ends = [len(stored[:at].decode()) for at in (found["offset"], found["offset"] + found["length"])]
        assert [editor.offset(name, ours.range.start), editor.offset(name, ours.range.end)] == ends
        assert ours.severity == {"error": 1, "warning": 2}[found["severity"]]
        assert isinstance(ours.message, str) and ours.message.startswith(found["message"])
        assert ours.message.endswith(found.get("help") or "")
        related = [(it.message, editor.name(it.location.uri)) for it in ours.related_information or []]
        assert related == [(it["message"], it["path"]) for it in found["related"]]
    return len(shown)


async def test_the_examples_have_the_findings_of_the_command(editor: Editor) -> None:
    faulty = shutil.copytree(REPOSITORY / "examples/faulty", editor.root / "faulty")
    count = 0
    for path in sorted(faulty.rglob("*.x*")):
        name = str(path.relative_to(editor.root))
        editor.open(name)
        count += await assert_same_as_command(editor, name)
    assert count == len(editor.command("faulty")) > 0


@pytest.mark.parametrize(("name", "old", "new", "code", "culprit"), FAULTS)
async def test_a_fault_comes_and_goes(editor: Editor, name: str, old: str, new: str, code: str, culprit: str) -> None:
    editor.open(name)
    assert await editor.faults(name) == []
    editor.edit(name, old, new)
    assert await editor.faults(name) == [(code, culprit)]
    assert editor.command(name) == []
    editor.save(name)
    assert await assert_same_as_command(editor, name) == 1
    editor.edit(name, new, old)
    assert await editor.faults(name) == []


async def test_a_diagnostic_links_to_its_rule_and_its_other_end(editor: Editor) -> None:
    editor.edit(FOLIA, 'xml:id="w3"', 'xml:id="h1"')
    [found] = await editor.diagnostics(FOLIA)
    assert found.code_description and editor.text(editor.name(found.code_description.href)).startswith(
        f"# {found.code}"
    )
    [other] = found.related_information or []
    assert other.location.range.start == editor.position(FOLIA, editor.text(FOLIA).index("h1"))


@pytest.mark.parametrize(("editor", "encoding"), BOTH_ENCODINGS, indirect=["editor"])
@pytest.mark.parametrize(("mark", "line_end"), [("", "\n"), ("", "\r\n"), ("\ufeff", "\r")])
async def test_positions(editor: Editor, encoding: str, mark: str, line_end: str) -> None:
    assert editor.encoding == encoding
    for name, old, new, code, culprit in FAULTS:
        text = editor.text(name)
        tag = text.rindex("<", 0, text.index(old) + 1)
        editor.open(name, mark + f"{text[:tag]}<!-- 𝄞é😀 -->{text[tag:]}".replace("\n", line_end))
        editor.edit(name, old, new)
        assert await editor.faults(name) == [(code, culprit)]


@pytest.mark.parametrize("editor", [client for client, _ in BOTH_ENCODINGS], indirect=True)
async def test_many_small_edits_keep_the_texts_in_step(editor: Editor) -> None:
    chance = random.Random(7)
    editor.open(FOLIA, editor.text(FOLIA).replace("\n", "\r\n"))
    editor.edit(FOLIA, "VERB", "VREB")
    start = editor.edit(FOLIA, '<pos class="VREB"', '<!----><pos class="VREB"') + len("<!--")
    pieces: list[str] = []
    for _ in range(100):
        edits = []
        for _ in range(3):
            at = chance.randint(0, len(pieces))
            gone, new = pieces[at : at + chance.randint(0, 2)], chance.choices(["a" * 90, "é", "𝄞", "\r\n"], k=3)
            offset = start + len("".join(pieces[:at]))
            edits.append((offset, offset + len("".join(gone)), "".join(new)))
            pieces[at : at + len(gone)] = new
        editor.splice(FOLIA, *edits)
    assert await editor.faults(FOLIA) == [("folia::unknown-class", "VREB")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("pom.xml", "<project><name>x</name></project>"),
        ("pom.xml", "<project><name>x</nome></project>"),
        ("pom.xml", "<project x="),
        ("empty.xml", ""),
        ("people.ttl", "@prefix : <urn:x#> .\n:a :b"),
        ("people.rdf", '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Description></r:RDF>'),
    ],
)
async def test_foreign_files_get_none(editor: Editor, name: str, text: str) -> None:
    editor.open(name, text)
    assert await editor.faults(name) == []


@pytest.mark.parametrize(("name", "root_tag"), [(FOLIA, "<FoLiA "), (XRA, "<Document "), (TIGER, "<corpus ")])
async def test_a_document_with_a_broken_root_tag_is_not_foreign(editor: Editor, name: str, root_tag: str) -> None:
    editor.open(name, editor.text(name).replace(root_tag, f"{root_tag}<"))
    first, *_ = await editor.diagnostics(name)
    assert str(first.code).startswith("xml::")


async def test_a_text_that_was_never_saved(editor: Editor) -> None:
    name, old, new, code, culprit = FAULTS[2]
    editor.open("untitled:Untitled-1", editor.text(name).replace(old, new))
    assert await editor.faults("untitled:Untitled-1") == [(code, culprit)]


async def test_closing_without_saving_takes_the_diagnostics_away(editor: Editor) -> None:
    editor.edit(FOLIA, "VERB", "VREB")
    await editor.expect(FOLIA, "folia::unknown-class")
    editor.close(FOLIA)
    await editor.expect(FOLIA)


async def test_saving_checks_again(editor: Editor) -> None:
    editor.open(FOLIA)
    await editor.expect(FOLIA)
    (editor.root / SET).write_text(editor.text(SET).replace("VERB", "V"))
    editor.save(FOLIA)
    await editor.expect(FOLIA, "folia::unknown-class")


async def test_a_flood_is_capped_with_a_count_of_the_rest(editor: Editor) -> None:
    editor.edit(FOLIA, "</div>", "".join(f'<s xml:id="x{n}" wrong{n}=""/>' for n in range(620)) + "</div>")
    *shown, rest = await editor.diagnostics(FOLIA)
    assert len(shown) == 500
    assert str(rest.message).startswith("120 more faults are not shown")
    assert rest.severity == lsp.DiagnosticSeverity.Warning


async def test_a_burst_of_edits_is_not_checked_one_by_one(editor: Editor) -> None:
    for _ in range(50):
        editor.edit(FOLIA, "</div>", " </div>")
    await editor.diagnostics(FOLIA)
    assert len(editor.history) < 10


@pytest.mark.parametrize("typed", ["<", "<t", "<t ", '<t a="', "</"])
@pytest.mark.parametrize(("name", "old", "new", "code", "culprit"), FAULTS)
async def test_a_half_typed_tag_adds_one_and_removes_none(
    editor: Editor, name: str, old: str, new: str, code: str, culprit: str, typed: str
) -> None:
    fault = editor.edit(name, old, new)
    assert await editor.faults(name) == [(code, culprit)]
    # On a line of its own, above the line of the fault and then below it.
    text = editor.text(name)
    for at in (text.rindex("\n", 0, fault) + 1, text.index("\n", fault) + 1):
        editor.set_text(name, f"{text[:at]}{typed}\n{text[at:]}")
        found = await editor.faults(name)
        assert (code, culprit) in found and len(found) == 2
