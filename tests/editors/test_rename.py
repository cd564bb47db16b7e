"""An id is renamed at the `|`, with every pointer to it."""

import re

import pytest
from editor import FOLIA, FUNCTIONS, OLD_TIGER, SPANS, SPLIT, TAGS, TIGER, TOKENS, TREE, WORDS, XRA, Editor
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException


async def rename(editor: Editor, name: str, marked: str, new: str) -> dict[str, int]:
    """How often the new id then stands in each file that has been changed."""
    params = lsp.RenameParams(new_name=new, **editor.cursor(name, marked))
    editor.carry_out(await editor.client.text_document_rename_async(params))
    return {name: text.count(new) for name, text in editor.texts.items() if new in text}


@pytest.mark.parametrize(
    ("name", "marked", "old", "counts"),
    [
        (FOLIA, 'xml:id="w|2"', "w2", {FOLIA: 2}),
        (FOLIA, '<wref id="|w1"', "w1", {FOLIA: 2}),
        # Ranges, one of them with escaped quotes, both kinds of list, and a pointer that names its file.
        (WORDS, 'id="t|2"', "t2", {WORDS: 1, SPANS: 4, TREE: 1}),
        (SPANS, "range-to(id('t|2')", "t2", {WORDS: 1, SPANS: 4, TREE: 1}),
        # An edge that has the same id as that token.
        (FUNCTIONS, '"|#t2"', "t2", {TREE: 1, FUNCTIONS: 1}),
        (TAGS, "#tok_|3", "tok_3", {TOKENS: 1, TAGS: 1, "paula/ferry.dep.xml": 3}),
        (XRA, '<Tier id="t|1" tiername', "t1", {XRA: 3}),
        (XRA, '<Tier id="t|3"/>', "t3", {XRA: 3}),
        (TIGER, 'target="#s1_|n1"', "s1_n1", {TIGER: 2}),
        (OLD_TIGER, '<t id="s1_|2"', "s1_2", {OLD_TIGER: 3}),
        (OLD_TIGER, 'root="s1_|501"', "s1_501", {OLD_TIGER: 2}),
        (SPLIT, "#w|f1", "wf1", {SPLIT: 1, "split/words.maf": 1}),
    ],
)
async def test_the_document_stays_valid(
    editor: Editor, name: str, marked: str, old: str, counts: dict[str, int]
) -> None:
    params = lsp.PrepareRenameParams(**editor.cursor(name, marked))
    prepared = await editor.client.text_document_prepare_rename_async(params)
    assert isinstance(prepared, lsp.PrepareRenamePlaceholder) and prepared.placeholder == old
    assert await rename(editor, name, marked, "frésh") == counts
    for changed in counts:
        assert editor.text(changed).replace("frésh", old) == (editor.root / changed).read_text()
        editor.save(changed)
    assert editor.command() == []


async def test_all_kinds_of_folia_references_but_none_into_another_document(editor: Editor) -> None:
    editor.write("folia/other.folia.xml", editor.text(FOLIA))
    links = '<relation><xref id="s1"/></relation><relation xlink:href="other.folia.xml"><xref id="s1"/></relation>'
    editor.edit(FOLIA, "<entities>", links + "<entities>")
    editor.edit(FOLIA, '<t offset="6">', '<t offset="6" ref="s1">')
    editor.edit(FOLIA, "</metadata>", '<meta id="s1">no id</meta></metadata>')
    assert await rename(editor, FOLIA, '<s xml:id="s|1"', "first") == {FOLIA: 3}
    assert re.search('other.folia.xml"><xref id="s1"', editor.text(FOLIA)) and '<meta id="s1"' in editor.text(FOLIA)


@pytest.mark.parametrize("start_in_part", [False, True])
async def test_across_the_parts_of_a_folia_document(editor: Editor, start_in_part: bool) -> None:
    part = "folia/part.folia.xml"
    editor.edit(FOLIA, 'version="2.5"', 'version="0.10.1"')
    editor.write(part, editor.text(FOLIA).replace('id="', 'id="p'))
    editor.edit(FOLIA, "</div>", '</div><external src="part.folia.xml" include="yes"/>')
    editor.edit(FOLIA, "<entities>", '<relation><xref id="pw2"/></relation><entities>')
    await editor.diagnostics(FOLIA)
    name, marked = (part, 'xml:id="p|w2"') if start_in_part else (FOLIA, '<xref id="p|w2"')
    with pytest.raises(JsonRpcException, match="is taken"):
        await rename(editor, name, marked, "w1")
    assert await rename(editor, name, marked, "fresh") == {FOLIA: 1, part: 2}


@pytest.mark.parametrize(
    ("name", "marked", "new", "reason"),
    [
        (FOLIA, 'xml:id="w|2"', "w1", "the id `w1` is taken, in line 19 of `story.folia.xml`"),
        (FOLIA, 'xml:id="w|2"', "2w", "cannot be an id"),
        (TAGS, "#tok_|3", "tok_1", "is taken, in line 6 of `ferry.tok.xml`"),
        (TAGS, "#tok_|3", "a b", "cannot be an id"),
        (XRA, 'from="t|1"', "t2", "is taken"),
        (XRA, 'from="t|1"', "", "cannot be an id"),
        (TIGER, '"#s1_|t1"', "s1", "is taken"),
        (TIGER, '"#s1_|t1"', 'a"b', "cannot be an id"),
    ],
)
async def test_a_name_that_would_break_something_is_refused(
    editor: Editor, name: str, marked: str, new: str, reason: str
) -> None:
    with pytest.raises(JsonRpcException, match=reason):
        await rename(editor, name, marked, new)


@pytest.mark.parametrize(("name", "marked"), [(FOLIA, 'class="A|DJ"'), (TOKENS, "'',|5,5"), (XRA, "Pho|nes")])
async def test_only_ids_can_be_renamed(editor: Editor, name: str, marked: str) -> None:
    params = lsp.PrepareRenameParams(**editor.cursor(name, marked))
    assert await editor.client.text_document_prepare_rename_async(params) is None
