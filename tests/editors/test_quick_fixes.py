"""Each quick fix is applied, and its result checked."""

import pytest
from editor import ANNOSET, FAULTS, FOLIA, TAGS, TIGER, TOKENS, XRA, Editor
from lsprotocol import types as lsp


async def actions_for_the_fault(editor: Editor, name: str) -> list[lsp.CodeAction]:
    found, *_ = await editor.diagnostics(name)
    return list((await editor.actions(name, lsp.Range(found.range.start, found.range.start))).values())


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        FAULTS[0][:3],
        FAULTS[2][:3],
        (TIGER, '"#s1_t3"', '"#s1_T3"'),
        (TAGS, 'xml:base="ferry.tok.xml"', 'xml:base="ferry.tk.xml"'),
        (TIGER, 'pos="VERB"', 'pos="VERBB"'),
        (XRA, "TimeAlignment", "TimeAlignement"),
        (XRA, "<Label><Tag>h</Tag></Label>", "<Lable><Tag>h</Tag></Lable>"),
        (FOLIA, 'subset="number"', 'subset="numbre"'),
        (FOLIA, 'offset="6"', 'ofset="6"'),
    ],
)
async def test_did_you_mean(editor: Editor, name: str, old: str, new: str) -> None:
    original = editor.text(name)
    editor.edit(name, old, new)
    guess, *_ = await actions_for_the_fault(editor, name)
    assert guess.title.startswith("Change to") and not guess.is_preferred
    editor.run(guess)
    assert editor.text(name) == original


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("strikt = true", "strict = true"),
        ('rules.xra = "of"', 'rules.xra = "off"'),
        ('rules."xra::unknwon-tier" = "off"', 'rules."xra::unknown-tier" = "off"'),
    ],
)
async def test_did_you_mean_in_the_settings(editor: Editor, wrong: str, right: str) -> None:
    editor.open("annolint.toml", wrong)
    [guess] = await actions_for_the_fault(editor, "annolint.toml")
    editor.run(guess)
    assert editor.text("annolint.toml") == right


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (FOLIA, 'offset="6"', 'offset="7"'),
        (FOLIA, "      <entity-annotation/>\n", ""),
        (ANNOSET, '      <rel id="file_3" xlink:href="ferry.tok.xml"/>\n', ""),
    ],
)
async def test_a_certain_fix_is_that_of_the_command(
    editor: Editor, name: str, old: str, new: str, line_end: str
) -> None:
    editor.write(name, editor.text(name).replace(old, new).replace("\n", line_end))
    editor.open(name)
    fix, *_ = await actions_for_the_fault(editor, name)
    assert fix.is_preferred
    editor.run(fix)
    assert await editor.faults(name) == []
    editor.command("--fix", name)
    assert editor.text(name) == (editor.root / name).read_bytes().decode()


async def test_a_missing_annoset_is_created(editor: Editor) -> None:
    editor.write(ANNOSET, None)
    editor.open(TOKENS)
    [create] = await actions_for_the_fault(editor, TOKENS)
    editor.run(create)
    await editor.expect(TOKENS)
    [new] = set(editor.texts) - {TOKENS}
    editor.save(new)
    assert editor.command("paula") == []


@pytest.mark.parametrize("editor", ["emacs"], indirect=True)
async def test_a_client_that_cannot_create_files_is_not_asked_to(editor: Editor) -> None:
    editor.write(ANNOSET, None)
    editor.open(TOKENS)
    assert await actions_for_the_fault(editor, TOKENS) == []


@pytest.mark.parametrize(("name", "old", "new", "code", "_culprit"), FAULTS)
async def test_ignore_this_rule_here(editor: Editor, name: str, old: str, new: str, code: str, _culprit: str) -> None:
    editor.edit(name, old, new)
    *_, ignore = await actions_for_the_fault(editor, name)
    assert ignore.title == f"Ignore {code} here"
    editor.run(ignore)
    assert await editor.faults(name) == []
    editor.save(name)
    assert editor.command(name) == []


async def test_did_you_mean_in_an_ignore_comment(editor: Editor) -> None:
    editor.edit(XRA, "<Hierarchy>", "<!--annolint-ignore xra::unknwon-tier: a draft--><Hierarchy>")
    [guess] = await actions_for_the_fault(editor, XRA)
    editor.run(guess)
    assert "  <!-- annolint-ignore xra::unknown-tier: a draft --><Hierarchy>" in editor.text(XRA)


async def test_ill_formed_xml_cannot_be_ignored(editor: Editor) -> None:
    editor.edit(XRA, "</Tier>", "</Tear>")
    assert not [it for it in await actions_for_the_fault(editor, XRA) if it.title.startswith("Ignore")]


async def test_a_fix_is_never_for_an_older_text(editor: Editor) -> None:
    editor.edit(FOLIA, "VERB", "VREB")
    [found] = await editor.diagnostics(FOLIA)
    editor.edit(FOLIA, '<pos class="VREB"', ' <pos class="VREB"')
    for action in (await editor.actions(FOLIA, found.range)).values():
        assert [editor.quote(FOLIA, it.range) for it in action.diagnostics or []] == ["VREB"]
