"""Completion at the `|`, mostly in tags that are only half typed."""

import pytest
from editor import DEPS, FOLIA, SPLIT, TAGS, TIGER, XRA, Editor
from lsprotocol import types as lsp

POS = '<pos class="VERB"/>'
FEAT = '<feat subset="number" class="plural"/>'
TAG = '<feat xlink:href="#tok_5" value="PUNCT"/>'
LINK = '<Link type="TimeAssociation" from="t2" to="t3"/>'
TERMINAL = '<t xml:id="s1_t3" word="waits" pos="VERB"/>'
EDGE = '<edge label="head" target="#s1_t3"/>'
CLASSES = {"ADJ": "adjective", "NOUN": "noun", "VERB": "verb"}
TOKENS = {"#tok_1": "The", "#tok_2": "ferry", "#tok_3": "leaves", "#tok_4": "early", "#tok_5": "."}


async def complete(editor: Editor, name: str, old: str, marked: str) -> dict[str, lsp.CompletionItem]:
    answer = await editor.client.text_document_completion_async(
        lsp.CompletionParams(**editor.cursor(name, marked, old))
    )
    return {item.label: item for item in answer.items} if isinstance(answer, lsp.CompletionList) else {}


@pytest.mark.parametrize(
    ("name", "old", "marked", "offered", "withheld"),
    [
        (FOLIA, POS, "<|", "pos lemma", "s metadata"),
        (FOLIA, POS, "<po|", "pos", "text"),
        (FOLIA, POS, "<pos |", "class set confidence", "offset"),
        (FOLIA, POS, '<pos class="VERB" |/>', "set", "class"),
        (FOLIA, POS, '<pos annotatortype="|', "auto manual", "NOUN"),
        (TAGS, TAG, "<|", "feat", "mark"),
        (TAGS, TAG, "<feat |", "xlink:href value", "type"),
        (TAGS, 'xml:base="ferry.tok.xml"', 'xml:base="|"', "ferry.tok.xml", "ferry.tok_pos.xml"),
        (XRA, LINK, "<|", "Link", "Tier"),
        (XRA, LINK, "<Link |", "type from to", "id"),
        (XRA, LINK, '<Link type="|', "TimeAlignment TimeAssociation", "t1"),
        (TIGER, TERMINAL, "<|", "t", "nt"),
        (TIGER, TERMINAL, "<t |", "word pos", "cat"),
        (SPLIT, 'pos="NOUN"', 'pos="|"', "NOUN VERB", "t1"),
    ],
)
async def test_names_and_listed_values(
    editor: Editor, name: str, old: str, marked: str, offered: str, withheld: str
) -> None:
    labels = set(await complete(editor, name, old, marked))
    assert labels >= set(offered.split())
    assert labels.isdisjoint(withheld.split())


@pytest.mark.parametrize(
    ("name", "old", "marked", "expected"),
    [
        (FOLIA, POS, '<pos class="N|', CLASSES),
        (FOLIA, POS, "<pos class='|'/>", CLASSES),
        (FOLIA, FEAT, '<feat subset="|', {"number": "a subset of the set `pos`"}),
        (FOLIA, FEAT, '<feat subset="number" class="|', {"singular": "one", "plural": "more than one"}),
        (FOLIA, '<wref id="w2"/>', '<wref id="|', {"w1": "Young", "w2": "otters", "w3": "swam"}),
        (TAGS, TAG, '<feat xlink:href="#|', TOKENS),
        (DEPS, 'target="#tok_5"', 'target="#tok|_5"', TOKENS),
        (XRA, LINK, '<Link from="|', {"t1": "Phones", "t2": "Words", "t3": "Classes"}),
        (
            XRA,
            "<Tag>name</Tag>",
            "<Tag>na|",
            dict.fromkeys(["interjection", "name", "verb"], "in the vocabulary classes"),
        ),
        (TIGER, TERMINAL, '<t pos="|', {"DET": "determiner", "NOUN": "noun", "VERB": "verb"}),
        (TIGER, 'cat="S"', 'cat="|"', {"NP": "noun phrase", "S": "sentence"}),
        (TIGER, TERMINAL, '<t cat="|', {}),
        (
            TIGER,
            EDGE,
            '<edge target="|',
            {"#s1_t1": "The", "#s1_t2": "heron", "#s1_t3": "waits", "#s1_n1": "The heron", "#s1_n2": "The heron"},
        ),
        (FOLIA, POS, '<pos class="VERB"|', {}),
        (FOLIA, "<t>At the river", "<t>At t|", {}),
        (FOLIA, POS, "<!-- p| -->", {}),
    ],
)
async def test_values_and_what_they_mean(
    editor: Editor, name: str, old: str, marked: str, expected: dict[str, str]
) -> None:
    assert {label: item.detail for label, item in (await complete(editor, name, old, marked)).items()} == expected


@pytest.mark.parametrize(
    ("name", "old", "marked", "label", "result"),
    [
        (FOLIA, POS, "<po|", "pos", "</t><pos</w>"),
        (FOLIA, POS, " |", "pos", "</t> <pos</w>"),
        (FOLIA, POS, "<pos cl|", "class", '<pos class="$0"</w>'),
        (FOLIA, POS, '<pos cl|s="VERB"/>', "class", POS),
        (FOLIA, POS, '<pos class="N|', "NOUN", '<pos class="NOUN</w>'),
        (FOLIA, POS, '<pos class="N| n="1"/>', "NOUN", '<pos class="NOUN n="1"/>'),
        (FOLIA, POS, '<pos class="V|ERB"/>', "ADJ", 'swam</t><pos class="ADJ"/>'),
        (FOLIA, "</entities>", "</|", "entities", "</entities>\n"),
        (FOLIA, "</entities>", "</en|>", "entities", "</entities>\n"),
        (TAGS, '"#tok_5"', '"#tok_1 #t| #tok_3"', "#tok_2", '"#tok_1 #tok_2 #tok_3"'),
        (TAGS, '"#tok_5"', '"(#tok_1,#t|)"', "#tok_2", '"(#tok_1,#tok_2)"'),
        (FOLIA, POS, '<pos class="V|\n"/>', "ADJ", '<pos class="ADJ\n"/>'),
        (XRA, "<Tag>name</Tag>", "<Tag>n|ame</Tag>", "verb", "<Tag>verb</Tag>"),
    ],
)
async def test_what_an_item_writes(editor: Editor, name: str, old: str, marked: str, label: str, result: str) -> None:
    editor.apply(name, [(await complete(editor, name, old, marked))[label].text_edit])
    assert result in editor.text(name)


async def test_a_tagset_of_the_project(editor: Editor) -> None:
    editor.write("annolint.toml", 'paula.tagsets.pos = ["DET", "PUNCT"]\nxra.tagsets.Words = ["hi", "R&D"]\n')
    assert set(await complete(editor, TAGS, 'value="PUNCT"', 'value="|"')) == {"DET", "PUNCT"}
    editor.apply(XRA, [(await complete(editor, XRA, "<Tag>Sue", "<Tag>|"))["R&D"].text_edit])
    assert "<Tag>R&amp;D</Tag>" in editor.text(XRA)


async def test_a_long_list_narrows_as_one_types(editor: Editor) -> None:
    editor.edit(FOLIA, "<entities>", "".join(f'<w xml:id="x{n}"/>' for n in range(1000)) + "<entities>")
    nearest = await complete(editor, FOLIA, '<wref id="w1"', '<wref id="x|"')
    assert len(nearest) == 300 and next(iter(nearest)) == "x999"
    assert "x12" in await complete(editor, FOLIA, '<wref id="x"', '<wref id="x12|"')
