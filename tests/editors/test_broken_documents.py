"""Every request is answered, whatever has become of the document."""

import asyncio
import random

import pytest
from editor import FOLIA, OLD_TIGER, SET, SETTINGS, SPLIT, TAGS, TIGER, TOKENS, TREE, XRA, Editor
from lsprotocol import types as lsp

DEBRIS = ["<", ">", '"', "'", "</", "<!--", "<![CDATA[", "&", "𝄞", "\r", "\0", "#", "=", "<a b='", "<?"]


async def ask_everything(editor: Editor, name: str, offset: int) -> None:
    """The client raises on an error answer, and on one that is not of the protocol's types."""
    client, document, position = editor.client, editor.document(name), editor.position(name, offset)
    completions, *_ = await asyncio.gather(
        client.text_document_completion_async(lsp.CompletionParams(document, position)),
        client.text_document_hover_async(lsp.HoverParams(document, position)),
        client.text_document_definition_async(lsp.DefinitionParams(document, position)),
        client.text_document_references_async(lsp.ReferenceParams(lsp.ReferenceContext(True), document, position)),
        client.text_document_document_symbol_async(lsp.DocumentSymbolParams(document)),
        client.text_document_prepare_rename_async(lsp.PrepareRenameParams(document, position)),
        client.text_document_rename_async(lsp.RenameParams(document, position, "fresh")),
        client.text_document_linked_editing_range_async(lsp.LinkedEditingRangeParams(document, position)),
        client.text_document_inlay_hint_async(lsp.InlayHintParams(document, lsp.Range(lsp.Position(0, 0), position))),
        editor.actions(name, lsp.Range(position, position)),
        editor.actions(name, lsp.Range(lsp.Position(0, 0), lsp.Position(9999, 0))),
    )
    for item in completions.items[:1] if isinstance(completions, lsp.CompletionList) else []:
        assert isinstance(item.text_edit, lsp.TextEdit)
        start, end = item.text_edit.range.start, item.text_edit.range.end
        assert start <= position <= end and start.line == end.line


@pytest.mark.parametrize("name", [FOLIA, SET, TOKENS, TAGS, XRA, TIGER, SPLIT, OLD_TIGER, TREE, SETTINGS])
async def test_cut_and_damaged(editor: Editor, name: str) -> None:
    editor.write(
        SETTINGS, 'strict = false # é\n[rules]\n"xra::unknown-tier" = "off"\n[[override]]\npaths = ["split"]\n'
    )
    text, chance = editor.text(name), random.Random(name)
    editor.open(name)
    for turn, cut in enumerate(chance.sample(range(len(text)), 60)):
        debris = chance.choice(DEBRIS)
        rest = ["", text[cut + chance.randint(1, 30) :], debris + text[cut:]][turn % 3]
        editor.set_text(name, text[:cut] + rest)
        if turn % 20 == 0:
            await editor.diagnostics(name)
        await ask_everything(editor, name, cut)
    editor.set_text(name, text)
    assert await editor.faults(name) == []


async def test_deep_nesting_and_circles(editor: Editor) -> None:
    at = editor.edit(FOLIA, "</div>", "<div>" * 20_000)
    assert await editor.diagnostics(FOLIA)
    await ask_everything(editor, FOLIA, at + 90_001)
    at = editor.edit(TIGER, '#s1_t1"', '#s1_n2"')
    await ask_everything(editor, TIGER, at)
