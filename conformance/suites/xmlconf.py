#!/usr/bin/env python3
"""Runs the W3C XML conformance suite: XML 1.0, fifth edition, and Namespaces 1.0.

Every case runs twice, since the two modes must tell the three kinds of case apart:

    type       --well-formed   --schema doctype
    valid      exit 0          exit 0
    invalid    exit 0          exit 1
    not-wf     exit 1          exit 1

A valid or invalid case also fails if one of its entities went unread.
With ANNOLINT_GENERAL_PATH=1 in the environment the reader does without its fast path.
"""

from collections.abc import Iterator
from xml.etree import ElementTree

import harness
from harness import Job, Outcome, Suite

BASE = "{http://www.w3.org/XML/1998/namespace}base"
EXITS = {"valid": (0, 0), "invalid": (0, 1), "not-wf": (1, 1)}


def tests(element: ElementTree.Element, base: str = "") -> Iterator[tuple[ElementTree.Element, str]]:
    """Each test with its path. The outermost `xml:base` counts."""
    for child in element:
        if child.tag == "TEST":
            yield child, base + child.attrib["URI"]
        elif child.tag == "TESTCASES":
            yield from tests(child, base or child.get(BASE, ""))


def applies(test: ElementTree.Element) -> bool:
    """Whether the fifth edition of XML 1.0 gives the test a verdict."""
    return (
        test.attrib["TYPE"] in EXITS
        and "1.1" not in test.get("RECOMMENDATION", "")
        and "1.0" in test.get("VERSION", "1.0").split()
        and "5" in test.get("EDITION", "5").split()
    )


def case(suite: Suite, test: ElementTree.Element, path: str) -> Job:
    """The job for one test."""
    kind = test.attrib["TYPE"]
    part = "Namespaces 1.0" if test.get("RECOMMENDATION", "").startswith("NS") else "XML 1.0"
    arguments = ["--jobs", "1", "--output-format", "short", path]
    if test.get("NAMESPACE") == "no":
        # The suite marks these as meant only for parsers that leave namespaces aside.
        arguments += ["--ignore", "xml::namespace"]

    def job() -> list[Outcome]:
        runs = [suite.check([*mode, *arguments]) for mode in (["--well-formed"], ["--schema", "doctype"])]
        is_whole = kind == "not-wf" or not any("xml::unread-entity" in run.stdout for run in runs)
        passed = is_whole and tuple(run.code for run in runs) == EXITS[kind]
        detail = " | ".join([path, *(run.brief() for run in runs)])
        return [Outcome(test.attrib["ID"], f"{part}, {kind}", passed, detail)]

    return job


def jobs(suite: Suite) -> Iterator[Job]:
    """A job for each test that applies."""
    index = ElementTree.parse(suite.folder / "xmlconf-flattened.xml").getroot()
    return (case(suite, test, path) for test, path in tests(index) if applies(test))


if __name__ == "__main__":
    harness.main("xmlconf", "xmlconf", jobs)
