"""After a text has been edited, one action moves the offsets or tokens that follow."""

import re

import pytest
from editor import FOLIA, TAGS, TEXT, TOKENS, Editor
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


def tokens(editor: Editor) -> list[str]:
    """What the tokens cover."""
    body = editor.text(TEXT).split("<body>")[1].replace("&amp;", "&")
    ranges = re.findall(r"'',(\d+),(\d+)", editor.text(TOKENS))
    return [body[int(start) - 1 :][: int(length)] for start, length in ranges]


@pytest.mark.parametrize(
    ("new", "covered"),
    [
        ("The little ferry leaves early.", "The ferry leaves early ."),
        ("𝄞 &amp; The ferry leaves very early.", "The ferry leaves early ."),
        # The old tokens happen to line up with other words, so that no check could tell.
        ("The other vessel ferry leaves early.", "The ferry leaves early ."),
        ("The ferries leaves early.", "The ferries leaves early ."),
        ("The leaves early.", "The  leaves early ."),
    ],
)
async def test_in_a_paula_text(editor: Editor, new: str, covered: str) -> None:
    at = editor.edit(TEXT, "The ferry leaves early.", new)
    editor.edit(TAGS, "DET", "ART")
    editor.edit(TEXT, ".</body>", ". </body>")
    editor.save(TEXT)
    assert await shift(editor, TEXT, at)
    assert tokens(editor) == covered.split(" ")
    assert not await shift(editor, TEXT, at)
    # A second edit starts from the tokens as they are now.
    editor.edit(TEXT, "leaves", "now leaves")
    assert await shift(editor, TEXT, at)
    assert tokens(editor) == covered.split(" ")


async def test_a_paula_text_that_was_edited_elsewhere(editor: Editor) -> None:
    editor.write(TEXT, editor.text(TEXT).replace("The ferry", "The little ferry"))
    editor.open(TOKENS)
    [found] = await editor.expect(TOKENS, "paula::shifted-tokens")
    assert await shift(editor, TOKENS, editor.offset(TOKENS, found.range.start))
    assert tokens(editor) == ["The", "ferry", "leaves", "early", "."]
