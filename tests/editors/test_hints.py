"""Inlay hints, shown here in brackets after their pointers."""

import pytest
from editor import DEPS, FOLIA, OLD_TIGER, SPANS, SPLIT, TAGS, TEXT, TIGER, TOKENS, TREE, XRA, Editor
from lsprotocol import types as lsp


async def with_hints(editor: Editor, name: str, first: int = 0, last: int = 999) -> str:
    if name not in editor.texts:
        editor.open(name)
    params = lsp.InlayHintParams(editor.document(name), lsp.Range(lsp.Position(first, 0), lsp.Position(last + 1, 0)))
    text = editor.text(name)
    for hint in reversed(await editor.client.text_document_inlay_hint_async(params) or []):
        at = editor.offset(name, hint.position)
        text = f"{text[:at]}[{hint.label}]{text[at:]}"
    return text


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        (FOLIA, '<wref id="w1"[Young]/><wref id="w2"[otters]/>'),
        (TOKENS, ',5,5))"[ferry]/>'),
        (TAGS, '"#tok_3"[leaves] value'),
        (DEPS, '"#tok_2"[ferry] target="#tok_1"[The]'),
        (SPANS, '&apos;)))"[lock opens slowly]'),
        (SPANS, '"(#t1,#t2)"[The lock]'),
        (TREE, '"#np"[The lock]'),
        (XRA, 'from="t1"[Phones] to="t2"[Words]'),
        (TIGER, 'target="#s1_n1"[The heron]'),
        (OLD_TIGER, 'root="s1_501"[The reeds sway]'),
        (SPLIT, '#wf1"[Honey bees]'),
    ],
)
async def test_a_pointer_shows_its_words(editor: Editor, name: str, shown: str) -> None:
    assert shown in await with_hints(editor, name)


async def test_only_the_lines_that_are_asked_for(editor: Editor) -> None:
    text = await with_hints(editor, TAGS, 6, 6)
    assert text.count("[") == 1 and "[ferry]" in text


async def test_no_hint_repeats_the_tag_or_runs_on(editor: Editor) -> None:
    editor.edit(FOLIA, '<wref id="w1"', '<wref id="w1" t="Young"')
    editor.edit(FOLIA, ">otters<", f">{'otter ' * 20}<")
    assert f'<wref id="w1" t="Young"/><wref id="w2"[{"otter " * 6}…]' in await with_hints(editor, FOLIA)


@pytest.mark.parametrize("editor", ["neovim@v0.11"], indirect=True)
async def test_an_edit_in_another_file_refreshes_them(editor: Editor) -> None:
    assert "[ferry]" in await with_hints(editor, TAGS)
    editor.edit(TEXT, "The ferry", "The barge")
    await editor.until(lambda: editor.hint_refreshes > 0)
    assert "[barge]" in await with_hints(editor, TAGS)
