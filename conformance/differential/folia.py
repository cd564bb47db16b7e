#!/usr/bin/env python3
"""Compare annolint with foliavalidator on seeded mutants of valid FoLiA documents.

    folia.py BINARY SHARED [--mutants N] [--seed N] [--cache FILE] [--keep FOLDER]

Each mutant differs by one change from a small valid document in SHARED/corpora/folia. Neither validator reads set
definitions, so nothing is downloaded. Needs the PyPI package folia-tools.
"""

import argparse
import contextlib
import copy
import csv
import hashlib
import importlib
import io
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# This script's name would hide foliapy's package, which is also called `folia`.
sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != Path(__file__).resolve().parent]
etree: Any = importlib.import_module("lxml.etree")
foliapy: Any = importlib.import_module("folia.main")
foliavalidator: Any = importlib.import_module("foliatools.foliavalidator")

MUST_REJECT = 0.995
MUST_ACCEPT = 0.98
LARGEST_SEED = 12_000
CACHE_VERSION = 1
NS = "{http://ilk.uvt.nl/folia}"
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"

Element = Any


@dataclass(frozen=True)
class Vocabulary:
    """The element names, and the attributes with their values, that occur in the seeds."""

    tags: list[str]
    attributes: dict[str, list[str]]


class Mutator:
    """Makes one change to a document. A method raises IndexError if the document has nothing for it to change."""

    def __init__(self, root: Element, rng: random.Random, vocabulary: Vocabulary) -> None:
        self.root, self.rng, self.vocabulary = root, rng, vocabulary

    def pick(self, wanted: Callable[[Element], object] = lambda _: True) -> Element:
        """Picks a name first, so that rare elements are changed as often as words."""
        found = [e for e in self.root.iterdescendants(NS + "*") if wanted(e)]
        kinds = ["declaration" if is_declaration(e) else e.tag for e in found]
        kind = self.rng.choice(sorted(set(kinds)))
        return self.rng.choice([e for e, k in zip(found, kinds, strict=True) if k == kind])

    def pick_attribute(self) -> tuple[Element, str]:
        element = self.root if self.rng.random() < 0.03 else self.pick(lambda e: len(e.attrib))
        return element, self.rng.choice(sorted(element.attrib))

    def misspelt(self, word: str) -> str:
        at = self.rng.randrange(len(word) + 1)
        return word[:at] + self.rng.choice("aeknx") + word[at + self.rng.randrange(2) :]

    def drop_element(self) -> None:
        detach(self.pick())

    def repeat_element(self) -> None:
        element = self.pick()
        twin = copy.deepcopy(element)
        twin.tail = None
        if self.rng.random() < 0.8:
            for part in twin.iter(NS + "*"):
                if XML_ID in part.attrib:
                    part.set(XML_ID, part.get(XML_ID) + ".twin")
        element.addnext(twin)

    def move_element(self) -> None:
        element = self.pick()
        parent = element.getparent()
        detach(element)
        target = parent if self.rng.random() < 0.4 else self.pick()
        target.insert(self.rng.randint(0, len(target)), element)

    def rename_element(self) -> None:
        element = self.pick()
        known = self.rng.random() < 0.8
        element.tag = self.rng.choice(self.vocabulary.tags) if known else NS + self.misspelt(element.tag[len(NS) :])

    def drop_attribute(self) -> None:
        element, name = self.pick_attribute()
        del element.attrib[name]

    def repeat_attribute(self) -> None:
        element, name = self.pick_attribute()
        self.pick(lambda e: name not in e.attrib).set(name, element.get(name))

    def move_attribute(self) -> None:
        element, name = self.pick_attribute()
        self.pick(lambda e: name not in e.attrib).set(name, element.attrib.pop(name))

    def rename_attribute(self) -> None:
        element, name = self.pick_attribute()
        known = self.rng.random() < 0.7
        other = self.rng.choice(sorted(self.vocabulary.attributes)) if known else self.misspelt(name.split("}")[-1])
        element.set(other, element.attrib.pop(name))

    def add_attribute(self) -> None:
        name = self.rng.choice(sorted(self.vocabulary.attributes))
        self.pick().set(name, self.rng.choice(self.vocabulary.attributes[name]))

    def alter_value(self) -> None:
        element, name = self.pick_attribute()
        other = self.rng.choice(self.vocabulary.attributes[name])
        element.set(name, self.rng.choice([other, other, self.misspelt(element.get(name)), "", "-1", "1.5"]))

    def alter_text(self) -> None:
        element = self.pick(lambda e: (e.text or "").strip() and e.tag != NS + "meta")
        text = element.text
        at = self.rng.randrange(len(text))
        extra = self.rng.choice([" ", "  ", "\n", "\u00a0", "\u00ad", "\u200b", "\u0301", ".", "\U0001f600"])
        changes = [self.misspelt(text), text[:at] + text[at + 1 :], text[:at] + extra + text[at:], text.swapcase()]
        element.text = self.rng.choice([*changes, *changes, text + extra, ""])

    def alter_space(self) -> None:
        word = self.pick(lambda e: e.tag in (NS + "w", NS + "s", NS + "part"))
        if word.attrib.pop("space", None) is None:
            word.set("space", "no")

    def alter_id(self) -> None:
        name = self.rng.choice([XML_ID, XML_ID, "id", "ref", "processor"])
        element = self.pick(lambda e: name in e.attrib)
        other = self.pick(lambda e: XML_ID in e.attrib).get(XML_ID)
        old = element.get(name)
        element.set(name, self.rng.choice([other, other, old + "x", "1" + old, old + " x"]))

    def alter_offset(self) -> None:
        adding = self.rng.random() < 0.3
        text = self.pick(lambda e: e.tag == NS + "t" and ("offset" in e.attrib) != adding)
        text.set("offset", str(int(text.get("offset", "1")) + self.rng.choice([-2, -1, -1, 1, 1, 3, 100])))

    def alter_declaration(self) -> None:
        declaration = self.rng.choice([e for e in self.root.iter(NS + "*") if is_declaration(e)])
        action = self.rng.choice(["drop", "second set", "other set", "no set", "alias", "annotator"])
        if action == "drop":
            detach(declaration)
        elif action == "second set":
            declaration.addnext(etree.Element(declaration.tag, set="second"))
        elif action == "other set":
            declaration.set("set", "other")
        elif action == "no set":
            declaration.attrib.pop("set", None)
        elif action == "alias":
            declaration.set("alias", self.rng.choice(["short", declaration.get("set", "short")]))
        else:
            processor = self.pick(lambda e: e.tag == NS + "processor")
            etree.SubElement(declaration, NS + "annotator", processor=processor.get(XML_ID))

    def alter_version(self) -> None:
        self.root.set("version", self.rng.choice(["0.10", "1.4", "1.5", "2.0", "2.4.1", "2.5.3", "3"]))


MUTATIONS: list[Callable[[Mutator], None]] = [
    *[Mutator.drop_element, Mutator.repeat_element, Mutator.move_element, Mutator.rename_element] * 2,
    *[Mutator.drop_attribute, Mutator.alter_value, Mutator.alter_text, Mutator.alter_id] * 2,
    *[Mutator.alter_offset, Mutator.alter_declaration] * 2,
    *[Mutator.repeat_attribute, Mutator.move_attribute, Mutator.rename_attribute, Mutator.add_attribute],
    *[Mutator.alter_space, Mutator.alter_version],
]


def is_declaration(element: Element) -> bool:
    return bool(element.tag.endswith("-annotation"))


def detach(element: Element) -> None:
    """Removes an element but not the text after it."""
    parent, previous = element.getparent(), element.getprevious()
    if previous is None:
        parent.text = (parent.text or "") + (element.tail or "")
    else:
        previous.tail = (previous.tail or "") + (element.tail or "")
    element.tail = None
    parent.remove(element)


def read_seeds(corpus: Path) -> dict[str, Element]:
    with (corpus / "verdicts.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    parser = etree.XMLParser(collect_ids=False)
    paths = [row["path"] for row in rows if row["expected"] == "valid"]
    return {p: etree.parse(corpus / p, parser).getroot() for p in paths if (corpus / p).stat().st_size <= LARGEST_SEED}


def mutants(seeds: dict[str, Element], seed: int, count: int) -> Iterator[tuple[str, bytes]]:
    """Distinct mutants, each with its origin. A smaller run is the start of a larger one."""
    elements = [e for root in seeds.values() for e in root.iter(NS + "*")]
    values: dict[str, set[str]] = {}
    for element in elements:
        for name, value in element.attrib.items():
            values.setdefault(name, set()).add(value)
    tags = sorted({e.tag for e in elements if not is_declaration(e)})
    vocabulary = Vocabulary(tags, {name: sorted(found) for name, found in values.items()})
    seen = {etree.tostring(root, encoding="utf-8") for root in seeds.values()}
    rng = random.Random(seed)
    while count:
        origin, mutation = rng.choice(sorted(seeds)), rng.choice(MUTATIONS)
        root = copy.deepcopy(seeds[origin])
        try:
            mutation(Mutator(root, rng, vocabulary))
        except IndexError:
            continue
        text = etree.tostring(root, encoding="utf-8")
        if text not in seen:
            seen.add(text)
            count -= 1
            yield f"{mutation.__name__} in {origin}", text


class Peer:
    """foliavalidator with its default flags. A cache holds one JSON line for each document that it has judged."""

    def __init__(self, cache: Path | None) -> None:
        self.schema = etree.RelaxNG(foliapy.relaxng())
        self.flags = vars(foliavalidator.commandparser(argparse.ArgumentParser()).parse_args(["--nowarn"]))
        self.cache = cache
        lines = cache.read_text(encoding="utf-8").splitlines() if cache and cache.exists() else []
        self.known: dict[str, str] = dict(json.loads(line) for line in lines)

    def complaint(self, path: Path) -> str:
        """Why it rejects the file; empty if it accepts it."""
        key = f"{CACHE_VERSION} {foliapy.LIBVERSION} {hashlib.sha256(path.read_bytes()).hexdigest()}"
        if key not in self.known:
            with contextlib.redirect_stderr(io.StringIO()) as said:
                valid = foliavalidator.validate(str(path), self.schema, **self.flags)
            lines = [line for line in said.getvalue().splitlines() if str(path) not in line]
            self.known[key] = "" if valid else re.sub(r"\s+", " ", " ".join(lines))[:300] or "rejected"
            if self.cache:
                with self.cache.open("a", encoding="utf-8") as out:
                    print(json.dumps([key, self.known[key]]), file=out)
        return self.known[key]


def our_errors(binary: Path, folder: Path) -> dict[str, str]:
    """The first error in each file that has one."""
    command = [str(binary.resolve()), "check", "--format", "folia", "--output-format", "json", "."]
    run = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    if run.returncode not in (0, 1):
        sys.exit(f"annolint ended with {run.returncode}: {run.stderr.decode(errors='replace')}")
    errors = [d for d in json.loads(run.stdout)["diagnostics"] if d["severity"] == "error"]
    return {Path(d["path"]).name: f"{d['code']}: {d['message']}" for d in reversed(errors)}


def compare(args: argparse.Namespace, folder: Path) -> bool:
    peer = Peer(args.cache)
    judged = []
    for number, (origin, text) in enumerate(
        mutants(read_seeds(args.shared / "corpora/folia"), args.seed, args.mutants)
    ):
        path = folder / f"{number:05}.xml"
        path.write_bytes(text)
        judged.append((path.name, origin, peer.complaint(path)))
    ours = our_errors(args.binary, folder)
    counts: Counter[tuple[bool, bool]] = Counter()
    for name, origin, complaint in judged:
        counts[bool(complaint), name in ours] += 1
        if bool(complaint) != (name in ours):
            who = "foliavalidator" if complaint else "annolint"
            print(f"{name} ({origin}): only {who} rejects: {complaint or ours[name]}")
    passed = True
    for verb, rejected, threshold in [("rejects", True, MUST_REJECT), ("accepts", False, MUST_ACCEPT)]:
        same = counts[rejected, rejected]
        total = same + counts[rejected, not rejected]
        share = same / total if total else 0.0
        print(f"annolint {verb} {same} of the {total} that foliavalidator {verb}: {share:.2%} (needs {threshold:.1%})")
        passed &= share >= threshold
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--mutants", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cache", type=Path, help="a file that keeps foliavalidator's verdicts between runs")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the mutants")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if args.keep:
            args.keep.mkdir(parents=True)
        sys.exit(0 if compare(args, args.keep or Path(scratch)) else 1)


if __name__ == "__main__":
    main()
