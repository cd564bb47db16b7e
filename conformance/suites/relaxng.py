#!/usr/bin/env python3
"""Runs the RELAX NG suites of James Clark through `annolint check --schema`: spectest, xsdtest and regextest."""

import itertools
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.dom import minidom
from xml.dom.minidom import Element, Node, Text

import harness
from harness import Job, Outcome, Suite

STRUCTURE = "http://relaxng.org/ns/structure/1.0"
DATATYPES = "http://www.w3.org/2001/XMLSchema-datatypes"
ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)


@dataclass
class Case:
    """A schema with its files and instances. Instances with the same name count as one test."""

    name: str
    schema: str
    correct: bool = True
    # The row that counts the schema's own verdict, if any does.
    group: str | None = None
    files: dict[str, str] = field(default_factory=dict)
    # Name, row, text, and whether it is valid.
    instances: list[tuple[str, str, str, bool]] = field(default_factory=list)


def children(parent: Element, *names: str) -> list[Element]:
    """The child elements, or those with one of `names`."""
    return [node for node in parent.childNodes if isinstance(node, Element) and (not names or node.tagName in names)]


def serialise(node: Node) -> str:
    """The node as markup. Tabs and line ends become references, so that reading does not normalise them."""
    if isinstance(node, Text):
        return node.data.translate(ESCAPES)
    if not isinstance(node, Element):
        return node.toxml()
    attributes = "".join(f' {name}="{(value or "").translate(ESCAPES)}"' for name, value in node.attributes.items())
    return f"<{node.tagName}{attributes}>{content(node)}</{node.tagName}>"


def content(element: Element) -> str:
    """What the element holds, as markup."""
    return "".join(serialise(child) for child in element.childNodes)


def declarations(element: Element) -> str:
    """The prefixes in force at the element, as attributes."""
    found: dict[str, str] = {}
    node: Node | None = element
    while isinstance(node, Element):
        found = {name: value for name, value in node.attributes.items() if name.startswith("xmlns:")} | found
        node = node.parentNode
    return "".join(f' {name}="{value.translate(ESCAPES)}"' for name, value in found.items())


def root_of(suite: Suite, name: str) -> Element:
    """The root element of one of the suite's files."""
    root = minidom.parse(str(suite.folder / name)).documentElement
    assert root is not None
    return root


def resources(parent: Element, prefix: str = "") -> Iterator[tuple[str, str]]:
    """The path and text of each file that a case brings."""
    for child in children(parent, "resource", "dir"):
        path = prefix + child.getAttribute("name")
        if child.tagName == "dir":
            yield from resources(child, f"{path}/")
        else:
            yield path, serialise(children(child)[0])


def spectest(suite: Suite) -> Iterator[Case]:
    """The cases of the language itself, numbered in document order."""
    for number, test in enumerate(root_of(suite, "spectest.xml").getElementsByTagName("testCase"), 1):
        (schema,) = children(test, "correct", "incorrect")
        name, correct = f"spectest-{number}", schema.tagName == "correct"
        case = Case(name, serialise(children(schema)[0]), correct, f"spectest {schema.tagName}", dict(resources(test)))
        for index, instance in enumerate(children(test, "valid", "invalid"), 1):
            text, verdict = serialise(children(instance)[0]), instance.tagName
            case.instances.append((f"{name}-{index}", f"spectest {verdict}", text, verdict == "valid"))
        yield case


def value_schema(pattern: str) -> str:
    """A schema for one element `v` whose text matches `pattern`."""
    return f'<element name="v" xmlns="{STRUCTURE}" datatypeLibrary="{DATATYPES}">{pattern}</element>'


def data_schema(datatype: str, param: str, value: str) -> str:
    """A schema for a datatype with one parameter."""
    return value_schema(f'<data type="{datatype}"><param name="{param}">{value}</param></data>')


def value_document(literal: Element) -> str:
    """A document that holds the literal."""
    subset = literal.getAttribute("internalSubset")
    return (f"<!DOCTYPE v [{subset}]>" if subset else "") + f"<v{declarations(literal)}>{content(literal)}</v>"


def with_literals(case: Case, parent: Element, row: str) -> Case:
    """The case, with the `valid` and `invalid` children of `parent` as its instances."""
    for index, literal in enumerate(children(parent, "valid", "invalid"), 1):
        verdict = literal.tagName
        case.instances.append((f"{case.name}-{index}", f"{row} {verdict}", value_document(literal), verdict == "valid"))
    return case


def regextest(suite: Suite) -> Iterator[Case]:
    """The cases of XSD's regular expressions."""
    for number, test in enumerate(root_of(suite, "regextest.xml").getElementsByTagName("testCase"), 1):
        (pattern,) = children(test, "correct", "incorrect")
        schema, verdict = data_schema("string", "pattern", content(pattern)), pattern.tagName
        case = Case(f"regextest-{number}", schema, verdict == "correct", f"regextest {verdict}")
        yield with_literals(case, test, "regextest")


def relations(datatype: str, test: Element) -> Iterator[tuple[str, list[tuple[Element, bool]]]]:
    """Schemas that together test one equality, order or length, each with literals and their verdicts."""
    if test.tagName == "equiv":
        values = [(value, group) for group in children(test) for value in children(group)]
        for value, group in values:
            schema = value_schema(f'<value type="{datatype}"{declarations(value)}>{content(value)}</value>')
            yield schema, [(other, other_group is group) for other, other_group in values]
    elif test.tagName == "length":
        length = int(test.getAttribute("value"))
        for bound in (length, length + 1):
            yield data_schema(datatype, "length", str(bound)), [(test, bound == length)]
    else:
        first, second = children(test)
        less = test.tagName == "lessThan"
        yield data_schema(datatype, "maxExclusive", content(second)), [(first, less)]
        yield data_schema(datatype, "minExclusive", content(second)), [(first, False)]
        yield data_schema(datatype, "minExclusive", content(first)), [(second, less)]


def xsdtest(suite: Suite) -> Iterator[list[Case]]:
    """The cases of XSD's datatypes. One relation takes several schemas."""
    for element in children(root_of(suite, "xsdtest.xml"), "datatype"):
        datatype = element.getAttribute("name")
        case = Case(f"xsdtest-{datatype}", value_schema(f'<data type="{datatype}"/>'))
        yield [with_literals(case, element, "xsdtest")]
        for number, test in enumerate(children(element, "equiv", "length", "lessThan", "incomparable"), 1):
            name, row = f"xsdtest-{datatype}-{test.tagName}-{number}", f"xsdtest {test.tagName}"
            yield [
                Case(f"{name}-{index}", schema, instances=[(name, row, value_document(v), ok) for v, ok in literals])
                for index, (schema, literals) in enumerate(relations(datatype, test))
            ]


def write(folder: Path, files: dict[str, str]) -> None:
    """Writes files below `folder`."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def run(suite: Suite, case: Case) -> Iterator[Outcome]:
    """Checks all instances of a case in one run. A schema without any gets a dummy, so that it is loaded."""
    folder = suite.folder / "cases" / case.name
    documents = {f"{index}.xml": text for index, (_, _, text, _) in enumerate(case.instances)} or {"any.xml": "<any/>"}
    write(folder, case.files | documents | {"schema.rng": case.schema})
    done = suite.check(["--output-format", "json", "--schema", "schema.rng", *documents], cwd=folder)
    diagnostics = json.loads(done.stdout)["diagnostics"] if done.stdout else []
    errors = {found["path"]: found for found in diagnostics if found["severity"] == "error"}
    loaded = done.code in (0, 1)
    refused = done.code == 2 and any(path not in documents for path in errors)
    detail = f"exit {done.code}: " + "; ".join(found["message"] for found in errors.values()) + done.stderr[:200]
    if case.group:
        yield Outcome(case.name, case.group, loaded if case.correct else refused, detail)
    for path, (name, row, text, valid) in zip(documents, case.instances, strict=False):
        rejected = path in errors and errors[path]["code"].startswith("schema::")
        yield Outcome(name, row, loaded and (path not in errors if valid else rejected), f"{text[:80]} {detail}")


def job(suite: Suite, cases: Sequence[Case]) -> Job:
    """A job in which a name passes only if all its outcomes do."""

    def outcomes() -> list[Outcome]:
        worst: dict[str, Outcome] = {}
        for outcome in itertools.chain.from_iterable(run(suite, case) for case in cases):
            if outcome.name not in worst or not outcome.passed:
                worst[outcome.name] = outcome
        return list(worst.values())

    return outcomes


def jobs(suite: Suite) -> Iterator[Job]:
    """All three suites."""
    yield from (job(suite, [case]) for case in itertools.chain(spectest(suite), regextest(suite)))
    yield from (job(suite, cases) for cases in xsdtest(suite))


if __name__ == "__main__":
    harness.main("relaxng", "relaxng", jobs)
