"""Completion at the `|`, mostly in tags that are only half typed."""

import pytest
from editor import DEPS, FOLIA, OLD_TIGER, SETTINGS, SPANS, SPLIT, TAGS, TIGER, TREE, XRA, Editor
from lsprotocol import types as lsp

POS = '<pos class="VERB"/>'
FEAT = '<feat subset="number" class="plural"/>'
TAG = '<feat xlink:href="#tok_5" value="PUNCT"/>'
LINK = '<Link type="TimeAssociation" from="t2" to="t3"/>'
TERMINAL = '<t xml:id="s1_t3" word="waits" pos="VERB"/>'
EDGE = '<edge label="head" target="#s1_t3"/>'
CLASSES = {"ADJ": "adjective", "NOUN": "noun", "VERB": "verb"}
TOKENS = {"#tok_1": "The", "#tok_2": "ferry", "#tok_3": "leaves", "#tok_4": "early", "#tok_5": "."}


@pytest.mark.parametrize(
    ("name", "old", "marked", "offered", "withheld"),
    [
        (FOLIA, POS, "<|", "pos desc", "s metadata lemma listitem"),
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
    labels = set(await editor.complete(name, old, marked))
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
        (DEPS, 'target="#tok_5"', 'target="#tok|_5"', {id: word for id, word in TOKENS.items() if id != "#tok_3"}),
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
            {"#s1_t1": "The", "#s1_t2": "heron", "#s1_t3": "waits", "#s1_n1": "The heron"},
        ),
        (FOLIA, POS, '<pos class="VERB"|', {}),
        (FOLIA, "<t>At the river", "<t>At t|", {}),
        (FOLIA, POS, "<!-- p| -->", {}),
    ],
)
async def test_values_and_what_they_mean(
    editor: Editor, name: str, old: str, marked: str, expected: dict[str, str]
) -> None:
    assert {label: item.detail for label, item in (await editor.complete(name, old, marked)).items()} == expected


@pytest.mark.parametrize(
    ("name", "old", "marked", "label", "result"),
    [
        (FOLIA, POS, "<po|", "pos", "</t><pos</w>"),
        (FOLIA, POS, " |", "pos", "</t> <pos</w>"),
        (FOLIA, POS, "<pos cl|", "class", '<pos class="$1"$0</w>'),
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
    editor.apply(name, [(await editor.complete(name, old, marked))[label].text_edit])
    assert result in editor.text(name)


async def test_a_tagset_of_the_project(editor: Editor) -> None:
    editor.write("annolint.toml", 'paula.tagsets.pos = ["DET", "PUNCT"]\nxra.tagsets.Words = ["hi", "R&D"]\n')
    assert set(await editor.complete(TAGS, 'value="PUNCT"', 'value="|"')) == {"DET", "PUNCT"}
    editor.apply(XRA, [(await editor.complete(XRA, "<Tag>Sue", "<Tag>|"))["R&D"].text_edit])
    assert "<Tag>R&amp;D</Tag>" in editor.text(XRA)


async def test_a_long_list_narrows_as_one_types(editor: Editor) -> None:
    editor.edit(FOLIA, "<entities>", "".join(f'<w xml:id="x{n}"/>' for n in range(1000)) + "<entities>")
    nearest = await editor.complete(FOLIA, '<wref id="w1"', '<wref id="x|"')
    assert len(nearest) == 100 and next(iter(nearest)) == "x999"
    assert "x12" in await editor.complete(FOLIA, '<wref id="x"', '<wref id="x12|"')


@pytest.mark.parametrize(
    ("name", "before", "many", "old", "marked", "found"),
    [
        (FOLIA, "<entities>", '<w xml:id="x{n}"><t>filler</t></w>', '<wref id="w1"', '<wref id="OTT|"', "w2 otters"),
        (TIGER, "</terminals>", '<t xml:id="x{n}" word="filler"/>', '"#s1_t3"', '"#her|"', "#s1_t2 heron"),
        (
            TAGS,
            "</markList>",
            """<mark id="x{n}" xlink:href="#xpointer(string-range(//body,'',23,1))"/>""",
            '"#tok_4" value="ADV"/>',
            '"#x900" value="ADV"/><feat xlink:href="ferr|"',
            "#tok_2 ferry",
        ),
    ],
)
async def test_an_id_among_many_is_found_by_its_word(
    editor: Editor, name: str, before: str, many: str, old: str, marked: str, found: str
) -> None:
    home = "paula/ferry.tok.xml" if name == TAGS else name
    editor.edit(home, before, "".join(many.format(n=n) for n in range(1000)) + before)
    first = (await editor.complete(name, old, marked))[found.split()[0]]
    assert first.filter_text == found
    assert f"{first.label} {first.detail}" == found


@pytest.mark.parametrize(
    ("name", "old", "marked", "label"),
    [(FOLIA, POS, "<pos |", "class"), (TAGS, TAG, "<feat |", "value"), (XRA, LINK, "<Link |", "type")]
    + [(TIGER, TERMINAL, "<t |", "pos")],
)
async def test_a_space_brings_attributes_and_an_attribute_its_values(
    editor: Editor, name: str, old: str, marked: str, label: str
) -> None:
    space = lsp.CompletionContext(lsp.CompletionTriggerKind.TriggerCharacter, " ")
    params = lsp.CompletionParams(context=space, **editor.cursor(name, marked, old))
    answer = await editor.client.text_document_completion_async(params)
    assert isinstance(answer, lsp.CompletionList)
    [item] = [item for item in answer.items if item.label == label]
    assert item.command and item.command.command == "editor.action.triggerSuggest"
    # Between tags, a space is only a space.
    params = lsp.CompletionParams(context=space, **editor.cursor(name, " |", marked.replace("|", "")))
    assert await editor.client.text_document_completion_async(params) is None


@pytest.mark.parametrize(
    ("name", "changes", "old", "marked", "expected"),
    [
        (FOLIA, [("pos.foliaset.xml", "urn:none"), ('"ADJ"', '"VERB"')], '"NOUN"', '"N|"', {"VERB": "used 2 times"}),
        (
            TAGS,
            [('"ADV"', '"VERB"')],
            '"PUNCT"',
            '"|"',
            {"VERB": "used 2 times", "DET": "used 1 time", "NOUN": "used 1 time"},
        ),
        (XRA, [("<Tag>h<", "<Tag>s<")], "<Tag>u:", "<Tag>|", {"s": "used 2 times", "aI": "used 1 time"}),
        (TIGER, [], '"subject"', '"|"', {"head": "used 2 times", "determiner": "used 1 time"}),
    ],
)
async def test_without_a_tagset_the_values_in_use_come_by_frequency(
    editor: Editor, name: str, changes: list[tuple[str, str]], old: str, marked: str, expected: dict[str, str]
) -> None:
    for change in changes:
        editor.edit(name, *change)
    offered = await editor.complete(name, old, marked)
    assert [(label, item.detail) for label, item in offered.items()] == list(expected.items())


@pytest.mark.parametrize(
    ("name", "old", "marked", "first"),
    [
        (FOLIA, POS, "<|", "pos"),
        (FOLIA, '<t offset="13">swam</t>', "<|", "t"),
        (FOLIA, "<entities>", "<|<entities>", "w"),
        (FOLIA, POS, "<pos |", "class"),
        (XRA, '<Tier id="t3" t', '<|<Tier id="t3" t', "Tier"),
        (TIGER, TERMINAL, "<t |", "word"),
    ],
)
async def test_the_likeliest_name_comes_first(editor: Editor, name: str, old: str, marked: str, first: str) -> None:
    offered = [label for label in await editor.complete(name, old, marked) if label != "xml:id"]
    assert offered[0] == first


async def test_the_targets_of_an_edge_are_from_its_own_sentence(editor: Editor) -> None:
    other = '<s><graph><terminals><t xml:id="near" word="Yes"/></terminals></graph></s>'
    editor.edit(TIGER, "</body>", other + "</body>")
    assert list(await editor.complete(TIGER, '"#s1_t3"', '"|"')) == ["#s1_t1", "#s1_t2", "#s1_t3", "#s1_n1", "#near"]
    # TIGER-XML allows no others, and nothing above the edge.
    assert list(await editor.complete(OLD_TIGER, 'idref="s1_1"', 'idref="|"')) == ["s1_1", "s1_2", "s1_3"]


async def test_a_paula_span_holds_only_tokens_and_a_struct_no_ancestor(editor: Editor) -> None:
    assert list(await editor.complete(SPANS, '"#t4"', '"|"')) == ["#t3", "#t4", "#t2", "#t1"]
    assert await editor.complete(SPANS, '""', '"lock.chunk.xml#|"') == {}
    assert set(await editor.complete(TREE, '"lock.tok.xml#t1"', '"#|"')) == {"#vp"}


async def test_a_tag_must_be_in_the_vocabulary_and_in_the_tagset(editor: Editor) -> None:
    editor.write(SETTINGS, 'xra.tagsets.Classes = ["name", "interjection", "noun"]\n')
    assert list(await editor.complete(XRA, "<Tag>name", "<Tag>|")) == ["interjection", "name"]


@pytest.mark.parametrize(
    ("name", "layer", "old", "marked", "expected"),
    [
        (FOLIA, "pos", '"VERB"', '"|"', {"NOUN"}),
        (TIGER, "pos", 'pos="VERB"', 'pos="|"', {"NOUN"}),
        (TAGS, "pos", '"VERB"', '"|"', {"NOUN", "X"}),
        (XRA, "Words", "<Tag>Sue", "<Tag>|", {"NOUN", "X"}),
    ],
)
async def test_the_rules_of_a_layer_narrow_its_values(
    editor: Editor, name: str, layer: str, old: str, marked: str, expected: set[str]
) -> None:
    editor.write(SETTINGS, f'[layer.{layer}]\nvalues = ["NOUN", "X", "y"]\npattern = "[A-Z]+"\n')
    assert set(await editor.complete(name, old, marked)) == expected


async def test_an_element_brings_its_declaration(editor: Editor) -> None:
    item = (await editor.complete(FOLIA, "</div>", "<|x/></div>"))["p"]
    editor.apply(FOLIA, [item.text_edit, *(item.additional_text_edits or [])])
    assert "\n      <paragraph-annotation/>\n    </annotations>" in editor.text(FOLIA)
    assert await editor.faults(FOLIA) == []


async def test_a_fault_earlier_in_the_file_is_no_obstacle(editor: Editor) -> None:
    editor.edit(FOLIA, "At the river</t>", "At <the & river</x>")
    assert "pos" in await editor.complete(FOLIA, POS, "<|")
