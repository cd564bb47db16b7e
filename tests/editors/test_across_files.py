"""A change to one file shows in the files that depend on it."""

import asyncio

import pytest
from editor import DEPS, FOLIA, HEADER, SET, SETTINGS, SPLIT, TAGS, TEXT, TOKENS, XRA, Editor
from lsprotocol import types as lsp

TAGSET = '[xra.tagsets]\nWords = ["hi", "Sue"]\n'
TURTLE = """@prefix : <urn:pos#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
:Set a skos:Collection ; skos:notation "pos" ; skos:member :a, :n, :v, :Subset.number .
:a a skos:Concept ; skos:notation "ADJ" .
:n a skos:Concept ; skos:notation "NOUN" .
:v a skos:Concept ; skos:notation "VERB" .
:Subset.number a skos:Collection ; skos:notation "number" ; skos:member :pl .
:pl a skos:Concept ; skos:notation "plural" .
"""


@pytest.mark.parametrize("is_open", [True, False])
@pytest.mark.parametrize(
    ("shared", "old", "new", "user", "code"),
    [
        (TOKENS, 'id="tok_4"', 'id="tok_9"', TAGS, "paula::unknown-id"),
        (SET, '"VERB"', '"V"', FOLIA, "folia::unknown-class"),
        (HEADER, '"NOUN"', '"N"', SPLIT, "tiger::value-not-declared"),
        (SETTINGS, '"Sue"', '"Susan"', XRA, "xra::tag-not-in-tagset"),
    ],
)
async def test_an_unsaved_edit_reaches_the_users(
    editor: Editor, is_open: bool, shared: str, old: str, new: str, user: str, code: str
) -> None:
    editor.write(SETTINGS, TAGSET)
    if is_open:
        editor.open(user)
        await editor.expect(user)
    editor.edit(shared, old, new)
    [found] = await editor.expect(user, code)
    assert editor.quote(user, found.range) in ("tok_4", old.strip('"'))
    editor.edit(shared, new, old)
    await editor.expect(user)
    # Closing without saving brings back the disk.
    editor.edit(shared, old, new)
    await editor.expect(user, code)
    editor.close(shared)
    await editor.expect(user)


async def test_a_user_can_be_opened_mended_and_closed(editor: Editor) -> None:
    editor.edit(SET, '"VERB"', '"V"')
    await editor.expect(FOLIA, "folia::unknown-class")
    editor.edit(FOLIA, '"VERB"', '"V"')
    assert await editor.faults(FOLIA) == []
    editor.close(FOLIA)
    await editor.expect(FOLIA, "folia::unknown-class")
    editor.write(FOLIA, editor.text(FOLIA).replace('"VERB"', '"V"'))
    await editor.expect(FOLIA)


async def test_a_set_in_turtle(editor: Editor) -> None:
    editor.open("folia/pos.foliaset.ttl", TURTLE)
    editor.edit(FOLIA, "pos.foliaset.xml", "pos.foliaset.ttl")
    assert await editor.faults(FOLIA) == []
    editor.edit("folia/pos.foliaset.ttl", '"VERB"', '"V"')
    await editor.expect(FOLIA, "folia::unknown-class")
    editor.edit("folia/pos.foliaset.ttl", '"V" .', '"V" ! .')
    # The mark at the edit stays until the document that it broke has been checked again.
    [found] = [it for it in await editor.diagnostics("folia/pos.foliaset.ttl") if it.code]
    assert await editor.actions("folia/pos.foliaset.ttl", found.range) == {}
    await editor.expect(FOLIA, "folia::set-unreadable")


async def test_the_primary_text_reaches_the_tokens(editor: Editor) -> None:
    editor.open(DEPS)
    editor.edit(TEXT, "early.", "early")
    await editor.until(lambda: TOKENS in editor.published and len(editor.published[TOKENS].diagnostics) == 1)
    editor.close(TEXT)
    await editor.expect(TOKENS)


async def test_an_empty_file_of_a_paula_document_is_not_foreign(editor: Editor) -> None:
    editor.open(TOKENS, "")
    assert await editor.faults(TOKENS) == [("xml::empty-file", "")]


async def test_changes_on_the_disk(editor: Editor) -> None:
    original = editor.text(SET)
    editor.open(FOLIA)
    await editor.expect(FOLIA)
    assert {it.method for it in editor.registrations} == {"workspace/didChangeWatchedFiles"}
    editor.write(SET, None)
    await editor.expect(FOLIA, "folia::set-unavailable")
    editor.write(SET, original.replace("VERB", "V"))
    await editor.expect(FOLIA, "folia::unknown-class")
    editor.write(SETTINGS, '[rules]\n"folia::unknown-class" = "off"\n')
    await editor.expect(FOLIA)


async def test_a_change_on_the_disk_during_the_first_check(editor: Editor) -> None:
    """The document is long enough to keep a check busy after it has read the set."""
    editor.open(FOLIA, editor.text(FOLIA).replace("</div>", "<s/>\n" * 400_000 + "</div>"))
    await editor.actions(FOLIA, lsp.Range(lsp.Position(0, 0), lsp.Position(0, 0)))
    await asyncio.sleep(0.14)
    editor.write(SET, editor.text(SET).replace("VERB", "V"))
    await editor.expect(FOLIA, "folia::unknown-class")


async def test_a_new_folder_of_fetched_sets(editor: Editor) -> None:
    editor.edit(FOLIA, "pos.foliaset.xml", "urn:pos")
    await editor.expect(FOLIA, "folia::set-unavailable")
    editor.write("annolint-sets/pos.xml", editor.text(SET))
    entry = '<uri name="urn:pos" uri="pos.xml"/>'
    editor.write(
        "annolint-sets/catalog.xml", f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entry}</catalog>'
    )
    await editor.expect(FOLIA)


async def test_broken_settings_are_shown_and_stop_the_checks(editor: Editor) -> None:
    editor.open(XRA)
    editor.open(SETTINGS, "strikt = true\n")
    assert [culprit for _, culprit in await editor.faults(SETTINGS)] == ["strikt"]
    [remark] = await editor.expect(XRA, None)
    assert remark.message == "this file was not checked: `annolint.toml` has a fault"
    editor.edit(SETTINGS, "strikt", "strict")
    await editor.expect(SETTINGS)
    await editor.expect(XRA)


@pytest.mark.parametrize("is_open", [True, False])
@pytest.mark.parametrize(
    ("edited", "old", "new", "user", "message"),
    [
        (TOKENS, "tok_3", "tok_9", TAGS, "this edit breaks 4 places in 2 other files"),
        (SET, "VERB", "V", FOLIA, "this edit breaks 1 place in `story.folia.xml`"),
        (HEADER, "NOUN", "N", SPLIT, "this edit breaks 1 place in `corpus.xml`"),
        (SETTINGS, "Sue", "Susan", XRA, "this edit breaks 1 place in `speech.xra`"),
    ],
)
async def test_an_edit_that_breaks_other_files_shows_at_the_edit(
    editor: Editor, is_open: bool, edited: str, old: str, new: str, user: str, message: str
) -> None:
    editor.write(SETTINGS, TAGSET)
    if is_open:
        editor.open(user)
        await editor.expect(user)
    editor.edit(edited, old, new)
    [echo] = await editor.expect(edited, None)
    assert str(echo.message).startswith(message) and echo.severity == lsp.DiagnosticSeverity.Error
    assert editor.quote(edited, echo.range) == new
    assert user in {editor.name(it.location.uri) for it in echo.related_information or []}
    # It stays with its edit through other edits, and after saving.
    at = editor.text(edited).index("\n") + 1
    editor.splice(edited, (at, at, "\n\n"))
    editor.save(edited)
    await editor.diagnostics(edited)
    [echo] = await editor.expect(edited, None)
    assert editor.quote(edited, echo.range) == new
    editor.edit(edited, new, old)
    await editor.diagnostics(edited)
    await editor.expect(edited)


async def test_a_fault_that_was_there_is_not_laid_to_an_edit(editor: Editor) -> None:
    editor.write(TAGS, editor.text(TAGS).replace("#tok_5", "#tok_55"))
    editor.edit(TOKENS, "</markList>", " </markList>")
    assert await editor.faults(TOKENS) == []
    editor.set_text(TOKENS, editor.text(TOKENS).replace("tok_1", "tok_0"))
    [echo] = await editor.diagnostics(TOKENS)
    assert str(echo.message).startswith("this edit breaks 2 places") and editor.quote(TOKENS, echo.range) == "tok_0"
