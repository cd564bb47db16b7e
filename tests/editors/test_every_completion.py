"""Every completion that is offered passes `annolint check`.

In each valid file, a completion is asked for in every value, before every element and in every start tag. Each item is
then written into a copy of the document, and one run of the command checks all copies.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from editor import ANNOSET, DEPS, FOLIA, FUNCTIONS, OLD_TIGER, SETTINGS, SPANS, SPLIT, TAGS, TIGER, TREE, XRA, Editor
from lsprotocol import types as lsp

PROJECT = 'xra.tagsets.Classes = ["name", "interjection"]\npaula.tagsets.func = ["det", "subject", "R&D"]\n'

# A name alone is not yet an element or an attribute: these say that its content or its value is still to be written.
UNFINISHED = re.compile(r"::(missing-|empty-)|schema::invalid-value")
# The same for a second text, which awaits its class, and for a `space` and a feature's `type` that are still empty.
AWAITING = {("t", "folia::repeated-text"), ("space", "folia::text-mismatch"), ("type", "tiger::feature-outside-domain")}


def places(text: str) -> Iterator[tuple[str, int, int, str]]:
    """The kind of place, and what is typed there in place of which characters, with the cursor at the `|`."""
    seen = set()
    for tag in re.finditer(r"<([\w:-]+)([^<>]*?)(/?)>([^<\n]*)", text):
        # A feature's domain is the author's to decide, and the nodes then have to follow.
        for value in re.finditer(r'(?<!domain)="([^"]*)"', tag[2]):
            yield "value", tag.start(2) + value.start(1), tag.start(2) + value.end(1), "|"
        if tag[4] and tag[1] == "Tag":
            yield "value", tag.start(4), tag.end(4), "|"
        if tag[1] not in seen:
            seen.add(tag[1])
            yield "attribute", tag.end(2), tag.end(2), " |"
            if not tag[3]:
                end = text.index(f"</{tag[1]}>", tag.start())
                yield "element", end, end, "<|x/>"


@pytest.mark.parametrize("name", [FOLIA, TAGS, DEPS, ANNOSET, SPANS, TREE, FUNCTIONS, XRA, TIGER, OLD_TIGER, SPLIT])
async def test_all_items_pass(editor: Editor, name: str) -> None:
    editor.write(SETTINGS, PROJECT)
    assert editor.command() == []
    original, copies = editor.text(name), list[tuple[str, str, str]]()
    # Outside the workspace, where the server would check them too.
    trials = editor.root.with_name("trials")
    trials.mkdir()
    (trials / SETTINGS).write_text(PROJECT)
    editor.open(name)
    for kind, start, end, typed in places(original):
        text = original[:start] + typed.replace("|", "") + original[end:]
        editor.set_text(name, text)
        position = editor.position(name, start + typed.index("|"))
        answer = await editor.client.text_document_completion_async(
            lsp.CompletionParams(editor.document(name), position)
        )
        # The name of a file with `#` only leads on to its ids.
        for item in (
            [it for it in answer.items if it.label[-1] != "#"] if isinstance(answer, lsp.CompletionList) else []
        ):
            assert isinstance(item.text_edit, lsp.TextEdit)
            result = text
            for edit in [item.text_edit, *(item.additional_text_edits or [])]:
                first, last = (editor.offset(name, at) for at in (edit.range.start, edit.range.end))
                result = result[:first] + re.sub(r"\$\d", "", edit.new_text) + result[last:]
            copy = trials / str(len(copies))
            if "/" in name:
                shutil.copytree((editor.root / name).parent, copy)
            copy.mkdir(exist_ok=True)
            (copy / Path(name).name).write_text(result)
            copies.append((kind, item.label, original[max(0, start - 40) : start]))
    assert {kind for kind, *_ in copies} == {"value", "attribute", "element"}

    wrong = []
    for found in editor.command(str(trials), "--show-all"):
        if found["severity"] == "error":
            kind, label, before = copies[int(Path(found["path"]).relative_to(trials).parts[0])]
            is_at_empty_value = kind == "attribute" and found["value"] in ("", '""')
            is_unfinished = is_at_empty_value or UNFINISHED.search(found["code"]) or (label, found["code"]) in AWAITING
            if kind == "value" or not is_unfinished:
                wrong.append(f"{label} after {before!r}: {found['code']} {found['message']}")
    assert not wrong, "\n".join(wrong)
