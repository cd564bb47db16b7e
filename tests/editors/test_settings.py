"""`annolint.toml` in the editor."""

import pytest
from editor import FOLIA, SETTINGS, TAGS, TIGER, XRA, Editor
from lsprotocol import types as lsp


async def complete(editor: Editor, marked: str) -> dict[str, lsp.CompletionItem]:
    editor.open(SETTINGS, marked.replace("|", ""))
    return await editor.complete(SETTINGS, None, marked)


@pytest.mark.parametrize(
    ("marked", "label", "result"),
    [
        ("str|", "strict", "strict = "),
        ("st|rikt = true", "strict", "strict = true"),
        ("strict = |", "true", "strict = true"),
        ("[|", "rules", "[rules]"),
        ("[ru|]", "rules", "[rules]"),
        ("[|]", "override", "[[override]]"),
        ("[[|", "guideline", "[[guideline]]"),
        ("[|]", "layer", "[layer.]"),
        ("[paula.|]", "tagsets", "[paula.tagsets]"),
        ('[rules]\n"folia::unk|"', '"folia::unknown-class"', '[rules]\n"folia::unknown-class" = '),
        ('rules."xra" = "w|"', '"warning"', 'rules."xra" = "warning"'),
        ("[layer.pos]\nvalues = []\nreq|", "required", "[layer.pos]\nvalues = []\nrequired = "),
        ('[layer."a.b"]\ntree = |', "true", '[layer."a.b"]\ntree = true'),
        ("[[override]]\n|", "paths", "[[override]]\npaths = "),
        ("[[guideline]]\nmu|", "must", "[[guideline]]\nmust = "),
    ],
)
async def test_what_an_item_writes(editor: Editor, marked: str, label: str, result: str) -> None:
    editor.apply(SETTINGS, [(await complete(editor, marked))[label].text_edit])
    assert editor.text(SETTINGS) == result


@pytest.mark.parametrize(
    ("marked", "withheld"),
    [("strict = true\n|", "strict"), ("[layer.pos]\n|", "strict"), ("# s|", "strict"), ("[layer.|", "values")],
)
async def test_what_is_not_offered(editor: Editor, marked: str, withheld: str) -> None:
    assert withheld not in await complete(editor, marked)


async def test_every_rule_that_is_offered_is_known(editor: Editor) -> None:
    codes = await complete(editor, "[rules]\n|")
    assert len(codes) > 100
    editor.set_text(SETTINGS, "[rules]\n" + "".join(f'{code} = "warning"\n' for code in codes))
    assert await editor.faults(SETTINGS) == []


@pytest.mark.parametrize(
    ("text", "culprit"),
    [
        ("[layer.pos]\nrequird = true\n", "requird"),
        ('[layer.pos]\npattern = "[A-"\n', "["),
        ('[[guideline]]\nname = "a"\nfor = "word"\nmust = "@pos = = 1"\nmessage = "m"\n', "="),
    ],
)
async def test_its_own_faults(editor: Editor, text: str, culprit: str) -> None:
    editor.open(SETTINGS, text)
    [(_, quoted)] = await editor.faults(SETTINGS)
    assert culprit in quoted


@pytest.mark.parametrize(
    ("name", "layer", "node", "attribute", "old", "new"),
    [
        (FOLIA, "pos", "word", "pos", 'class="VERB"', 'class="ADJ"'),
        (TAGS, "pos", "word", "pos", 'value="VERB"', 'value="ADJ"'),
        (TIGER, "pos", "word", "pos", 'pos="VERB"', 'pos="DET"'),
        (XRA, "Words", "interval", "label", "<Tag>Sue", "<Tag>ADJ"),
    ],
)
async def test_layer_rules_and_guidelines_run_as_one_types(
    editor: Editor, name: str, layer: str, node: str, attribute: str, old: str, new: str
) -> None:
    editor.open(name)
    editor.open(SETTINGS, f'[layer.{layer}]\npattern = "[^X]+"\n')
    await editor.expect(name)
    editor.edit(name, old, old.replace("VERB", "X").replace("Sue", "X"))
    assert any(code == "layer::value-pattern" for code, _ in await editor.faults(name))
    editor.set_text(name, (editor.root / name).read_text())
    must = f"not(@{attribute} = ('ADJ', 'DET')) or . = ('The', 'Young')"
    guideline = f'name = "own"\nfor = "{node}"\nmust = "{must}"\nat = "@{attribute}"\nmessage = "not here"\n'
    editor.set_text(SETTINGS, f"[[guideline]]\n{guideline}")
    assert await editor.faults(name) == []
    editor.edit(name, old, new)
    await editor.expect(name, "guideline::own")
