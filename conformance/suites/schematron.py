#!/usr/bin/env python3
"""Runs the core cases of the Schematron conformance suite, and the rules that are embedded in two real TEI schemas."""

import json
from collections.abc import Iterator
from pathlib import Path
from xml.dom import minidom

import harness
from harness import Job, Outcome, Suite

EXITS = {"valid": 0, "invalid": 1, "error": 2}

# Edits to a real novel, each with the start of the message that the embedded rules must then give.
EDITS = [
    ("tei_all.rng", "</p>", '<date when="1900" from="1800"/></p>', "The @when attribute cannot be used"),
    ("tei_all.rng", "</p>", '<seg subtype="a"/></p>', "The seg element should not be categorized"),
    ("tei_all.rng", "</p>", '<addSpan spanTo="#nowhere"/></p>', "The element indicated by @spanTo (#nowhere)"),
    ("eltec-1.rng", 'unit="words"', 'unit="pages"', "You must provide a word count"),
]


def elements(parent: minidom.Element) -> list[minidom.Element]:
    return [child for child in parent.childNodes if isinstance(child, minidom.Element)]


def write(element: minidom.Element, path: Path) -> None:
    """Saves an element as a document, with the prefixes that are in force at it."""
    outer = element.parentNode
    while isinstance(outer, minidom.Element):
        for name, value in outer.attributes.items():
            if name.startswith("xmlns:") and not element.hasAttribute(name):
                element.setAttribute(name, value)
        outer = outer.parentNode
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(element.toxml(), encoding="utf-8")


def core_case(suite: Suite, path: Path) -> Job:
    case = minidom.parse(str(path)).getElementsByTagName("testcase")[0]
    folder = suite.folder / "work" / path.stem
    for document in elements(case.getElementsByTagName("documents")[0]):
        write(elements(document)[0], folder / document.getAttribute("filename"))
    schemas = case.getElementsByTagName("schemas")[0]
    # Where a case has a schema for each query binding, annolint takes the one that names its binding.
    write(max(elements(schemas), key=lambda schema: schema.hasAttribute("queryBinding")), folder / "schema.sch")
    phase = ["--phase", schemas.getAttribute("phase")] if schemas.hasAttribute("phase") else []
    primary = case.getElementsByTagName("primary")[0].getAttribute("filename")

    def job() -> list[Outcome]:
        run = suite.check(["--output-format", "short", "--schema", "schema.sch", *phase, primary], cwd=folder)
        expected = case.getAttribute("expect")
        # The verdict must come from the rules, and not from a file that could not be read.
        said = run.stdout + run.stderr
        is_apt = expected == "valid" or "schematron::" in said and "cannot be evaluated" not in said
        return [Outcome(path.stem, "core", run.code == EXITS[expected] and is_apt, run.brief())]

    return job


def real_case(suite: Suite, number: int, schema: str, old: str, new: str, message: str) -> Job:
    def messages(name: str) -> list[str]:
        run = suite.check(["--output-format", "json", "--embedded-rules", "--schema", f"real/{schema}", name])
        found = json.loads(run.stdout)["diagnostics"]
        return [fault["message"] for fault in found if fault["code"].startswith("schematron::")]

    def job() -> list[Outcome]:
        head, body, rest = (suite.folder / "real/SLV10011.xml").read_text(encoding="utf-8").partition("<body>")
        edited = head + body + rest.replace(old, new, 1) if old in rest else head.replace(old, new, 1) + body + rest
        (suite.folder / f"edited-{number}.xml").write_text(edited, encoding="utf-8")
        before, after = messages("real/SLV10011.xml"), messages(f"edited-{number}.xml")
        passed = not before and any(found.startswith(message) for found in after)
        return [Outcome(f"{schema} {number}", "embedded", passed, f"{before[:2]} before, {after[:2]} after")]

    return job


def jobs(suite: Suite) -> Iterator[Job]:
    for path in sorted(suite.folder.glob("core/*.xml")):
        yield core_case(suite, path)
    for number, edit in enumerate(EDITS, 1):
        yield real_case(suite, number, *edit)


if __name__ == "__main__":
    harness.main("schematron", "schematron", jobs)
