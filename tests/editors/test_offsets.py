"""After a text has been edited, one action moves the offsets or tokens that follow."""

import re

import pytest
from editor import FOLIA, TEXT, TOKENS, Editor
from lsprotocol import types as lsp


async def shift(editor: Editor, name: str, at: int) -> bool:
    """Runs the action at an offset, and tells whether there is one."""
    await editor.diagnostics(name)
    position = editor.position(name, at)
    actions = await editor.actions(name, lsp.Range(position, position))
    found = [action for title, action in actions.items() if title.startswith(("Shift", "Move"))]
    for action in found:
        editor.run(action)
    return len(found) == 1


def offsets(editor: Editor) -> list[int]:
    return [int(number) for number in re.findall(r'offset="(\d+)"', editor.text(FOLIA))]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Young wet otters swam", [0, 10, 17]),
        ("𝄞 &amp; Young otters swam", [4, 10, 17]),
        ("Young\n   otters then swam", [0, 6, 18]),
        ("Young <br/> wet<t-hspace/>otters swam", [0, 10, 17]),
        ("Young swam", [0, 6, 6]),
    ],
)
async def test_in_a_folia_sentence(editor: Editor, text: str, expected: list[int]) -> None:
    at = editor.edit(FOLIA, "Young otters swam", text)
    assert await shift(editor, FOLIA, at)
    assert offsets(editor) == expected
    assert not await shift(editor, FOLIA, at)


async def test_a_new_word_among_repeated_ones_ends_valid(editor: Editor) -> None:
    editor.edit(FOLIA, "Young otters swam", "Young otters otters swam")
    at = editor.edit(FOLIA, '<w xml:id="w3">', '<w xml:id="new"><t offset="0">otters</t></w><w xml:id="w3">')
    assert await shift(editor, FOLIA, at + 1)
    assert offsets(editor) == [0, 6, 13, 20]
    assert await editor.faults(FOLIA) == []


async def test_a_sentence_and_its_paragraph_are_shifted_together(editor: Editor) -> None:
    editor.edit(FOLIA, "<t>Young otters swam", '<t offset="0">Young wet otters swam')
    editor.edit(FOLIA, '<s xml:id="s1">', '<p><t>Young wet otters swam Yes</t><s xml:id="s1">')
    editor.edit(FOLIA, "</s>", '</s><s><t offset="18">Yes</t></s></p>')
    assert await shift(editor, FOLIA, editor.text(FOLIA).rindex("wet"))
    assert offsets(editor) == [0, 0, 10, 17, 22]


@pytest.mark.parametrize(
    ("old", "new", "starts"),
    [("The ferry", "The little ferry", [1, 12, 18, 25, 30]), ("The ferry", "Now 𝄞 The ferry", [7, 11, 17, 24, 29])],
)
async def test_in_a_paula_text(editor: Editor, old: str, new: str, starts: list[int]) -> None:
    editor.open(TEXT)
    await editor.diagnostics(TEXT)
    start = editor.text(TEXT).index(old)
    editor.set_text(TEXT, editor.text(TEXT).replace(old, new))
    assert await shift(editor, TEXT, start + 4)
    assert [int(number) for number in re.findall(r"'',(\d+),", editor.text(TOKENS))] == starts
    assert await editor.faults(TOKENS) == []
    assert not await shift(editor, TEXT, start + 4)
