#!/usr/bin/env python3
"""Compare the counts of `annolint profile` with those of foliapy and lxml, on the valid files of the corpora.

    counts.py BINARY SHARED [FORMAT...]

No set definition is read and no external document is followed, so nothing is downloaded. Needs the PyPI package FoLiA.
"""

import argparse
import csv
import importlib
import json
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

# A script in this folder would hide foliapy's package, which is called `folia`.
sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != Path(__file__).resolve().parent]
etree: Any = importlib.import_module("lxml.etree")
foliapy: Any = importlib.import_module("folia.main")

Element = Any
XLINK = "{http://www.w3.org/1999/xlink}href"
XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"


@dataclass
class Counts:
    sizes: dict[str, float] = field(default_factory=dict)
    layers: Counter[str] = field(default_factory=Counter)
    values: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))

    def add(self, layer: str, *values: str | None) -> None:
        """Counts a span, link, interval or value, and those of its values that are given."""
        self.layers[layer] += 1
        self.values[layer].update(value for value in values if value is not None)


class NotCounted(Exception):
    """The document needs more than the independent count can do."""


def parse(path: Path) -> Element:
    return etree.parse(path, etree.XMLParser(resolve_entities=False)).getroot()


def count_folia(path: Path) -> Counts:
    # foliapy would download these.
    if parse(path).xpath("//*[local-name() = 'external' or @external]"):
        raise NotCounted("includes other documents")
    try:
        document = foliapy.Document(file=str(path), autodeclare=True)
    except Exception as error:
        raise NotCounted("foliapy cannot read it") from error
    words = list(document.words())
    counts = Counts({"words": len(words), "sentences": len(list(document.select(foliapy.Sentence)))})
    for layer, kind in [("pos", foliapy.PosAnnotation), ("lemma", foliapy.LemmaAnnotation)]:
        counts.layers[layer] = 0
        on_words = [found for word in words for found in word.select(kind, ignore=foliapy.default_ignore_annotations)]
        on_entities = [
            found for entity in document.select(foliapy.Entity) for found in entity.select(kind, recursive=False)
        ]
        for annotation in on_words + on_entities:
            if annotation.cls is not None:
                counts.add(layer, annotation.cls)
    spans = {"entity": foliapy.Entity, "chunking": foliapy.Chunk, "syntax": foliapy.SyntacticUnit}
    for layer, kind in {**spans, "dependency": foliapy.Dependency}.items():
        counts.layers[layer] = 0
        for annotation in document.select(kind):
            counts.add(layer, annotation.cls)
    return counts


def count_tiger(path: Path) -> Counts:
    root = parse(path)
    if any(part.get("external") for part in root.iter("{*}subcorpus")):
        raise NotCounted("includes other documents")
    counts = Counts({"words": len(root.findall(".//{*}terminals/{*}t")), "sentences": len(root.findall(".//{*}s"))})
    for node in root.iterfind(".//{*}graph/*/*"):
        if etree.QName(node).localname == "nt":
            counts.add("nt")
        for feature in {"pos", "lemma", "morph", "cat"} & set(node.attrib):
            counts.add(feature, node.get(feature))
        for edge in node.iterchildren("{*}edge", "{*}secedge"):
            kind = next((value for name, value in edge.items() if etree.QName(name).localname == "type"), None)
            counts.add(kind or etree.QName(edge).localname, edge.get("label"))
    return counts


def best(alternatives: list[Element]) -> Element:
    return max(alternatives, key=lambda alternative: float(alternative.get("score", "-inf")))


def count_xra(path: Path) -> Counts:
    counts, times = Counts(), []
    for tier in parse(path).iterfind("Tier"):
        name = tier.get("tiername")
        if name is None:
            raise NotCounted("has a tier without a name")
        counts.layers[name] += 0
        for annotation in tier.iterfind("Annotation"):
            labels = [label.findall("Tag") + label.findall("Text") for label in annotation.iterfind("Label")]
            counts.add(name, *(" ".join((tag.text or "").split()) or None for tag in map(best, filter(None, labels))))
        locations = [best(location.findall("*")) for location in tier.iterfind("Annotation/Location")]
        points = [point for location in locations for point in location.xpath(".//@midpoint")]
        # Whole numbers are frames.
        times += [float(point) for point in points if not point.strip().isdigit()]
    counts.sizes["seconds"] = round(max(times, default=0) - min(times, default=0), 6)
    return counts


def count_paula(path: Path) -> Counts:
    if path.suffix == ".zip":
        with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(path) as archive:
            archive.extractall(scratch, [name for name in archive.namelist() if "__MACOSX" not in name])
            return count_paula(Path(scratch))
    counts = Counts({"words": 0})
    for folder in sorted({file.parent for file in path.rglob("*.xml")}):
        lists = {file.name: found for file in folder.glob("*.xml") for found in parse(file).iterfind("*[@type]")}
        annosets = {name for name, found in lists.items() if found.get("type").lower() == "annoset"}
        for name, found in lists.items():
            layer, target = found.get("type"), found.get(XML_BASE)
            if name in annosets or target in annosets or target == "meta":
                continue
            if found.tag == "markList" and layer == "tok":
                counts.sizes["words"] += len(found.findall("mark"))
                continue
            for _ in found.iter("mark", "struct", "rel"):
                counts.layers[layer] += 1
            if target in lists and lists[target].get("type") == layer:
                # These are the labels of that list's own spans or links.
                counts.values[layer].update(feat.get("value") for feat in found.iter("feat"))
                continue
            for feat in found.iter("feat"):
                counts.add(feat.get("name", layer), feat.get("value"))
    return counts


COUNTERS: dict[str, Callable[[Path], Counts]] = {
    "folia": count_folia,
    "paula": count_paula,
    "tiger": count_tiger,
    "xra": count_xra,
}


def differences(expected: Counts, profile: dict[str, Any]) -> Iterator[str]:
    for name, size in expected.sizes.items():
        if abs(profile[name] - size) > 1e-5:
            yield f"{name}: {profile[name]}, not {size}"
    layers = {layer["name"]: layer for layer in profile["layers"]}
    for name, count in expected.layers.items():
        layer = layers.get(name, {"count": 0, "values": {}})
        ours, theirs = Counter(layer["values"]), expected.values.get(name)
        if layer["count"] != count:
            yield f"{name}: {layer['count']}, not {count}"
        elif theirs is not None and ours != theirs:
            yield f"{name}: too many of {list(ours - theirs)[:3]}, too few of {list(theirs - ours)[:3]}"


def valid_paths(corpus: Path) -> list[Path]:
    verdicts: dict[str, str] = {}
    for table in sorted(corpus.glob("verdicts*.tsv"), reverse=True):
        with table.open(encoding="utf-8") as rows:
            verdicts |= {
                row["path"]: row["expected"] for row in csv.DictReader(rows, delimiter="\t", quoting=csv.QUOTE_NONE)
            }
    return [corpus / path for path, expected in verdicts.items() if expected == "valid"]


def compare(binary: str, corpus: Path) -> bool:
    outcomes: Counter[str] = Counter()
    for path in valid_paths(corpus):
        try:
            expected = COUNTERS[corpus.name](path)
        except NotCounted as reason:
            outcomes[f"left out ({reason})"] += 1
            continue
        run = subprocess.run(
            [binary, "profile", "--no-config", "--output-format", "json", path], capture_output=True, check=False
        )
        nothing = {"words": 0, "sentences": 0, "seconds": 0, "layers": []}
        found = list(differences(expected, json.loads(run.stdout) if run.stdout else nothing))
        if found:
            print(f"{path.relative_to(corpus.parent)}: {'; '.join(found)}")
        outcomes["differ" if found else "agree"] += 1
    print(f"{corpus.name}:", ", ".join(f"{count} {outcome}" for outcome, count in sorted(outcomes.items())))
    return outcomes["agree"] > 0 and outcomes["differ"] == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("shared", type=Path)
    parser.add_argument("formats", nargs="*", metavar="FORMAT", help=f"of {', '.join(COUNTERS)}; by default all")
    args = parser.parse_args()
    agreed = [compare(args.binary, args.shared / "corpora" / name) for name in args.formats or COUNTERS]
    sys.exit(0 if all(agreed) else 1)


if __name__ == "__main__":
    main()
