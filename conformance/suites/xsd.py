#!/usr/bin/env python3
"""Runs the XSD 1.0 tests of the W3C suite: the NIST, Sun, Boeing and Microsoft parts."""

import json
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import harness
from harness import Job, Outcome, Suite

INDEX = "{http://www.w3.org/XML/2004/xml-schema-test-suite/}"
HREF = "{http://www.w3.org/1999/xlink}href"
XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
PARTS = {"sunMeta": "Sun", "boeingMeta": "Boeing", "msMeta": "Microsoft"}
# What a schema without instances is run on.
PROBE = "probe.xml"


@dataclass(frozen=True)
class Test:
    """A schema or an instance, with its verdict. Paths are relative to the suite's folder."""

    name: str
    paths: list[str]
    valid: bool


def group_job(suite: Suite, part: str, schemas: list[str], schema_test: Test | None, instances: list[Test]) -> Job:
    """One run for a schema and all of its instances. A refusal of what annolint lacks is a miss."""

    def job() -> Iterator[Outcome]:
        paths = sorted({test.paths[0] for test in instances}) or [PROBE]
        run = suite.check(["--jobs", "1", "--output-format", "json", "--schema", one_schema(suite, schemas), *paths])
        found = json.loads(run.stdout)["diagnostics"] if run.code in (0, 1, 2) and run.stdout else []
        errors = [error for error in found if error["severity"] == "error"]
        messages = {error["path"]: f"{error['code']}: {error['message']}" for error in reversed(errors)}
        gave_up = any(error["code"] in ("schema::unsupported-xsd", "schema::state-limit") for error in errors)
        loaded = run.code in (0, 1) and not gave_up
        refusal = next(iter(messages.values()), run.brief())
        if schema_test:
            passed = loaded if schema_test.valid else run.code == 2 and bool(errors) and not gave_up
            group = f"{part} {'valid' if schema_test.valid else 'invalid'} schemas"
            yield Outcome(schema_test.name, group, passed, "accepted" if loaded else refusal)
        for test in instances:
            message = messages.get(test.paths[0])
            passed = loaded and test.valid == (message is None)
            yield Outcome(test.name, f"{part} instances", passed, (message or "accepted") if loaded else refusal)

    return job


def one_schema(suite: Suite, schemas: list[str]) -> str:
    """The schema to name. Several files are joined by one that imports the first of each namespace."""
    if len(schemas) == 1:
        return schemas[0]
    firsts: dict[str, str] = {}
    for path in schemas:
        firsts.setdefault(root_attributes(suite, path).get("targetNamespace", ""), path)
    links = [
        f"<import namespace={quoteattr(namespace)} schemaLocation={quoteattr(path)}/>"
        if namespace
        else f"<include schemaLocation={quoteattr(path)}/>"
        for namespace, path in firsts.items()
    ]
    descriptor, joined = tempfile.mkstemp(".xsd", dir=suite.folder)
    with os.fdopen(descriptor, "w", encoding="utf-8") as out:
        out.write(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{"".join(links)}</schema>')
    return Path(joined).name


def root_attributes(suite: Suite, path: str) -> dict[str, str]:
    """The attributes of a file's root element, if it can be read."""
    try:
        return ElementTree.parse(suite.folder / path).getroot().attrib
    except (OSError, ElementTree.ParseError):
        return {}


def hinted_schemas(suite: Suite, instance: str) -> list[str]:
    """The schemas that an instance names, for a group that names none."""
    hints = root_attributes(suite, instance)
    locations = hints.get(f"{XSI}schemaLocation", "").split()[1::2]
    locations += hints.get(f"{XSI}noNamespaceSchemaLocation", "").split()
    return [beside(instance, location) for location in locations]


def beside(path: str, reference: str) -> str:
    """Where a reference in the file `path` leads."""
    return os.path.normpath(Path(path).parent / reference)


def documents(index: str, test: ElementTree.Element) -> list[str]:
    """The files of a test."""
    return [beside(index, child.attrib[HREF]) for child in test if child.tag.endswith("Document")]


def is_for_1_0(element: ElementTree.Element) -> bool:
    """Whether a group, test or verdict holds for XSD 1.0."""
    versions = element.get("version", "").split()
    return "1.1" not in versions or "1.0" in versions


def read_test(index: str, prefix: str, test: ElementTree.Element) -> Test | None:
    """A test of XSD 1.0 that has a verdict which is not in dispute."""
    verdicts = [expected.get("validity") for expected in test.findall(f"{INDEX}expected") if is_for_1_0(expected)]
    settled = all(current.get("status") in ("accepted", "stable") for current in test.findall(f"{INDEX}current"))
    if not (settled and is_for_1_0(test) and verdicts and verdicts[-1] in ("valid", "invalid")):
        return None
    name = prefix if test.tag == f"{INDEX}schemaTest" else f"{prefix}/{test.attrib['name']}"
    return Test(name, documents(index, test), verdicts[-1] == "valid")


def indexed_jobs(suite: Suite) -> Iterator[Job]:
    """The parts that `suite.xml` lists."""
    for reference in ElementTree.parse(suite.folder / "suite.xml").iter(f"{INDEX}testSetRef"):
        index = reference.attrib[HREF]
        part = PARTS.get(index.partition("/")[0])
        if part is None or not (suite.folder / index).exists():
            continue
        for group in filter(is_for_1_0, ElementTree.parse(suite.folder / index).iter(f"{INDEX}testGroup")):
            prefix = f"{part}/{Path(index).stem}/{group.attrib['name']}"
            read = [read_test(index, prefix, test) for test in group.findall(f"{INDEX}instanceTest")]
            instances = [test for test in read if test]
            schema = group.find(f"{INDEX}schemaTest")
            if schema is None:
                for test in instances:
                    yield group_job(suite, part, hinted_schemas(suite, test.paths[0]), None, [test])
            elif (schema_test := read_test(index, prefix, schema)) or instances:
                yield group_job(suite, part, documents(index, schema), schema_test, instances)


def nist_jobs(suite: Suite) -> Iterator[Job]:
    """The NIST part has no index: `IV` in a name means valid, and `II` invalid."""
    instances = defaultdict(list)
    for path in sorted(suite.folder.glob("nistData/**/NISTXML-*.xml")):
        schema = path.with_name(f"{path.stem.rpartition('-')[0].replace('NISTXML', 'NISTSchema')}.xsd")
        instances[schema].append(Test(f"NIST/{path.stem}", [str(path.relative_to(suite.folder))], "-IV-" in path.name))
    for schema in sorted(instances.keys() | set(suite.folder.glob("nistData/**/NISTSchema-*.xsd"))):
        paths = [str(schema.relative_to(suite.folder))]
        yield group_job(suite, "NIST", paths, Test(f"NIST/{schema.stem}", paths, True), instances[schema])


def jobs(suite: Suite) -> Iterator[Job]:
    """All parts."""
    (suite.folder / PROBE).write_text("<probe/>", encoding="utf-8")
    yield from indexed_jobs(suite)
    yield from nist_jobs(suite)


if __name__ == "__main__":
    harness.main("xsdtests", "xsd", jobs)
