#!/usr/bin/env python3
"""Check that xmllint and jing read our RELAX NG schema and DTDs as annolint does, on every conformance case.

    CASES_OUT=CASES cargo test --test conformance
    schemas.py BINARY CASES

The XSDs get the same from a test of the feature `libxml`.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

SCHEMAS = Path(__file__).resolve().parents[2] / "schemas"


def schema_for(path: Path) -> Path | None:
    """The schema for a well-formed FoLiA or PAULA file. A PAULA file goes by its DOCTYPE, as it does for xmllint."""
    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, LookupError, ValueError):
        return None
    if root.tag == "{http://ilk.uvt.nl/folia}FoLiA":
        return SCHEMAS / "folia/folia.rng"
    doctype = re.search(rb"paula_\w+\.dtd", path.read_bytes())
    dtd = SCHEMAS / "paula" / doctype[0].decode() if root.tag == "paula" and doctype else None
    return dtd if dtd and dtd.exists() else None


def output(command: Sequence[str | Path]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    return done.stdout + done.stderr


def refused_by_us(binary: Path, schema: Path, folder: Path) -> set[str]:
    flags = ["--no-config", "--shallow", "--select", "schema", "--output-format", "json"]
    report = json.loads(output([binary, "check", "--schema", schema, *flags, folder]))
    return {Path(found["path"]).stem for found in report["diagnostics"] if found["severity"] == "error"}


def refused_by_peers(schema: Path, files: list[Path]) -> dict[str, set[str]]:
    if schema.suffix == ".dtd":
        said = output(["xmllint", "--nonet", "--noout", "--dtdvalid", schema, *files])
        return {"xmllint": set(re.findall(r"(\d+)\.xml does not validate", said))}
    said = output(["xmllint", "--nonet", "--noout", "--relaxng", schema, *files])
    return {
        "xmllint": set(re.findall(r"(\d+)\.xml fails to validate", said)),
        "jing": set(re.findall(r"(\d+)\.xml:\d+:\d+: (?:error|fatal)", output(["jing", schema, *files]))),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("cases", type=Path)
    arguments = parser.parse_args()
    files = [path for area in ("folia", "paula") for path in sorted((arguments.cases / area).rglob("*.xml"))]
    distinct = {path.read_bytes(): path for path in files if path.is_file()}
    by_schema: dict[Path, list[Path]] = defaultdict(list)
    for path in distinct.values():
        if schema := schema_for(path):
            by_schema[schema].append(path)
    passed = failed = refusals = 0
    for schema, originals in sorted(by_schema.items()):
        with tempfile.TemporaryDirectory() as folder:
            copies = [Path(folder, f"{number}.xml") for number in range(len(originals))]
            for original, copy in zip(originals, copies, strict=True):
                copy.write_bytes(original.read_bytes())
            ours = refused_by_us(arguments.binary, schema, Path(folder))
            refusals += len(ours)
            for peer, theirs in refused_by_peers(schema, copies).items():
                for number in sorted(ours ^ theirs):
                    print(f"only {'annolint' if number in ours else peer} (beside {peer}) refuses {originals[int(number)]}")
                failed += len(ours ^ theirs)
                passed += len(copies) - len(ours ^ theirs)
    print(f"{len(by_schema)} schemas, {refusals} files refused\n{passed} passed, {failed} failed")
    sys.exit(failed > 0 or refusals == 0)


if __name__ == "__main__":
    main()
