"""Hover, definition, references and the outline, with the cursor at the `|`."""

from collections.abc import Sequence

import pytest
from editor import ANNOSET, DEPS, FOLIA, HEADER, OLD_TIGER, SET, SPLIT, TAGS, TEXT, TIGER, TOKENS, XRA, Editor
from lsprotocol import types as lsp


async def hover(editor: Editor, name: str, marked: str, instead_of: str | None = None) -> str | None:
    params = lsp.HoverParams(**editor.cursor(name, marked, instead_of))
    answer = await editor.client.text_document_hover_async(params)
    if answer is None:
        return None
    assert answer.range and answer.range.start <= params.position <= answer.range.end
    assert isinstance(answer.contents, lsp.MarkupContent)
    return answer.contents.value


async def words(editor: Editor, name: str, marked: str, instead_of: str | None = None) -> str | None:
    """The first paragraph of a hover. What the schema says comes after it."""
    shown = await hover(editor, name, marked, instead_of)
    return shown and shown.split("\n\n")[0]


def marked_line(editor: Editor, location: lsp.Location) -> tuple[str, str]:
    """The file, and its line with the location in brackets."""
    name = editor.name(location.uri)
    text, start, end = (
        editor.text(name),
        *(editor.offset(name, at) for at in (location.range.start, location.range.end)),
    )
    return name, f"{text[:start]}[{text[start:end]}]{text[end:]}".splitlines()[location.range.start.line]


@pytest.mark.parametrize(
    ("name", "marked", "shown", "home", "target"),
    [
        (FOLIA, 'class="NO|UN"', "NOUN: noun", SET, 'xml:id="[NOUN]"'),
        (FOLIA, 'class="|plural"', "plural: more than one", SET, 'xml:id="[plural]"'),
        (FOLIA, '<wref id="w|2"', "otters", FOLIA, '<w xml:id="[w2]"'),
        (FOLIA, '<wr|ef id="w1"', "Young", FOLIA, '<w xml:id="[w1]"'),
        (TOKENS, "'',|5,5", "ferry", TEXT, "The [ferry] leaves"),
        (TAGS, "#tok|_3", "leaves", TOKENS, 'id="[tok_3]"'),
        (DEPS, 'tar|get="#tok_4"', "early", TOKENS, 'id="[tok_4]"'),
        (ANNOSET, "ferry.t|ok.xml", None, TOKENS, "[]<?xml"),
        (XRA, 'to="t|3"', "Classes", XRA, '<Tier id="[t3]" tiername'),
        (XRA, "<Tag>na|me", "name: in the vocabulary classes", XRA, "<Entry>[name]<"),
        (TIGER, 'target="#s1_|n1"', "The heron", TIGER, '<nt xml:id="[s1_n1]"'),
        (TIGER, 'cat="N|P"', "NP: noun phrase", TIGER, '<value name="[NP]"'),
        # A comment in this file mentions xml:id, which TIGER-XML does not use.
        (OLD_TIGER, 'idref="s1_|500"', "The reeds", OLD_TIGER, '<nt id="[s1_500]"'),
        (OLD_TIGER, 'label="S|B"', "SB: subject", OLD_TIGER, '<value name="[SB]"'),
        (SPLIT, 'pos="NO|UN"', "NOUN: a value of pos", HEADER, '<value name="[NOUN]"'),
        (SPLIT, "words.maf#w|f1", "Honey bees", "split/words.maf", 'xml:id="[wf1]"'),
    ],
)
async def test_hover_and_definition(
    editor: Editor, name: str, marked: str, shown: str | None, home: str, target: str
) -> None:
    assert await words(editor, name, marked) == shown
    location = await editor.client.text_document_definition_async(lsp.DefinitionParams(**editor.cursor(name, marked)))
    assert isinstance(location, lsp.Location)
    file, line = marked_line(editor, location)
    assert file == home and target in line


@pytest.mark.parametrize(
    ("name", "marked", "instead_of", "shown"),
    [
        (FOLIA, "<enti|ty xml:id", None, "Young otters"),
        (FOLIA, '<wref id="|nowhere"', '<wref id="w1"', None),
        (TIGER, '<n|t xml:id="s1_n2"', None, "The heron waits"),
        (TIGER, '<ed|ge label="subject"', None, "The heron"),
        (TAGS, "ferry.dep.xml#d|ep_1", "#tok_5", "ferry → The"),
        (DEPS, '<r|el id="dep_1"', None, "ferry → The"),
        (TAGS, "#tok_2 |#tok_4", "#tok_5", "ferry early"),
        (TAGS, "#xpointer(id('tok_1')/ra|nge-to(id('tok_3')))", "#tok_5", "The ferry leaves"),
    ],
)
async def test_hover_on_spans(
    editor: Editor, name: str, marked: str, instead_of: str | None, shown: str | None
) -> None:
    assert await words(editor, name, marked, instead_of) == shown


async def test_hover_reads_unsaved_text_and_counts_code_points(editor: Editor) -> None:
    editor.edit(TEXT, "The ferry", "𝄞&amp;é barge")
    assert await hover(editor, TAGS, "#tok|_2") == "barge"


async def test_hover_on_a_word_without_current_text(editor: Editor) -> None:
    editor.edit(FOLIA, '<t offset="6">', '<t class="ocr">')
    assert await hover(editor, FOLIA, '<wref id="w|2"') == "otters"


async def test_hover_on_a_long_span_shows_its_start(editor: Editor) -> None:
    editor.edit(TEXT, "early.", "early." + "x" * 3000)
    pointer = "#xpointer(string-range(//body,'',{},1))"
    marks = "".join(f'<mark id="x{n}" xlink:href="{pointer.format(24 + n)}"/>' for n in range(3000))
    editor.edit(TOKENS, "</markList>", f"{marks}</markList>")
    shown = await hover(editor, TAGS, "#xpointer(id('tok_1')/ra|nge-to(id('x2999')))", "#tok_5")
    assert shown == "The ferry leaves early . " + "x " * 55 + "…"


@pytest.mark.parametrize(
    ("name", "marked", "files", "written"),
    [
        (FOLIA, '<w xml:id="w|2"', [FOLIA], "w2"),
        (TOKENS, 'id="tok|_2"', [DEPS, DEPS, TAGS], "#tok_2"),
        (TAGS, "#tok|_2", [DEPS, DEPS, TAGS], "#tok_2"),
        (XRA, '<Tier id="t|1" tiername', [XRA, XRA], "t1"),
        (TIGER, 'xml:id="s1_|n1"', [TIGER], "#s1_n1"),
    ],
)
async def test_references(editor: Editor, name: str, marked: str, files: list[str], written: str) -> None:
    async def find(with_id: bool) -> list[tuple[str, str]]:
        params = lsp.ReferenceParams(context=lsp.ReferenceContext(with_id), **editor.cursor(name, marked))
        found = await editor.client.text_document_references_async(params) or []
        return [(editor.name(it.uri), editor.quote(editor.name(it.uri), it.range)) for it in found]

    assert await find(False) == [(file, written) for file in files]
    assert [text for _, text in await find(True)] == [written.lstrip("#")] + [written] * len(files)


def drawn(symbols: Sequence[object] | None) -> str:
    parts = []
    for symbol in symbols or []:
        assert isinstance(symbol, lsp.DocumentSymbol)
        parts.append(symbol.name + (f" ({drawn(symbol.children)})" if symbol.children else ""))
    return ", ".join(parts)


@pytest.mark.parametrize(
    ("name", "outline"),
    [
        (FOLIA, "metadata, story.text (At the river (s1 Young otters swam))"),
        (ANNOSET, "annoSet (anno_1)"),
        (XRA, "Phones, Words, Classes, m1, Hierarchy, classes"),
        (TIGER, "pond (head, s1 The heron waits)"),
    ],
)
async def test_outline(editor: Editor, name: str, outline: str) -> None:
    editor.open(name)
    params = lsp.DocumentSymbolParams(editor.document(name))
    assert drawn(await editor.client.text_document_document_symbol_async(params)) == outline


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("New<t-hspace/>York", "New York"),
        ("ot<t-hbr>-</t-hbr>ters", "otters"),
        ('<t-style class="b">ot<desc>bold</desc></t-style>ters', "otters"),
    ],
)
async def test_hover_reads_markup_as_the_rules_do(editor: Editor, written: str, shown: str) -> None:
    editor.edit(FOLIA, ">otters<", f">{written}<")
    assert await hover(editor, FOLIA, '<wref id="w|2"') == shown


@pytest.mark.parametrize(
    ("name", "marked", "part"),
    [
        (FOLIA, "<|w xml:id", "A word or another token"),
        (FOLIA, "off|set", "in characters from 0"),
        (FOLIA, "<pos cl|ass", "one of the classes of the set"),
        (FOLIA, '<feat subset="number" cl|ass', "The value of the feature"),
        (FOLIA, "<pos-an|notation", "Declares that"),
        (TOKENS, "<mark|List", "A list of tokens"),
        (TAGS, "xml:b|ase", "The file that pointers"),
        (DEPS, "<r|el id", "A pointing relation"),
        (ANNOSET, "<r|el id", "one file in an annoSet"),
        (XRA, "ra|dius", "on either side"),
        (XRA, "<En|try>", "A tag that the vocabulary allows"),
        (TIGER, "<termi|nals", "The words of the graph"),
        (TIGER, "do|main", "terminals, nonterminals or edges"),
        (OLD_TIGER, "<edgel|abel", "Lists the labels"),
    ],
)
async def test_hover_explains_names_from_the_schema(editor: Editor, name: str, marked: str, part: str) -> None:
    assert part in (await hover(editor, name, marked) or "")


@pytest.mark.parametrize(
    ("name", "marked", "tag"),
    [
        (FOLIA, "<enti|ties>", "entities"),
        (FOLIA, "</|entities>", "entities"),
        (TAGS, "</featList|>", "featList"),
        (XRA, "<Hier|archy>", "Hierarchy"),
        (TIGER, "</termi|nals>", "terminals"),
        (TIGER, "<|t xml:id", None),
        (FOLIA, "At |the", None),
    ],
)
async def test_start_and_end_tags_are_linked(editor: Editor, name: str, marked: str, tag: str | None) -> None:
    params = lsp.LinkedEditingRangeParams(**editor.cursor(name, marked))
    answer = await editor.client.text_document_linked_editing_range_async(params)
    starts = [editor.offset(name, it.start) for it in answer.ranges] if answer else []
    assert starts == ([editor.text(name).index(it + tag) + len(it) for it in ("<", "</")] if tag else [])
    assert all(editor.quote(name, it) == tag for it in (answer.ranges if answer else []))


async def test_a_file_that_changes_unwatched_is_read_again(editor: Editor) -> None:
    params = lsp.HoverParams(**editor.cursor(TAGS, "#tok|_2"))
    for word in ("ferry", "barge"):
        answer = await editor.client.text_document_hover_async(params)
        assert answer and isinstance(answer.contents, lsp.MarkupContent) and answer.contents.value == word
        (editor.root / TEXT).write_text(editor.text(TEXT).replace("The ferry", "The barge") + "\n")
