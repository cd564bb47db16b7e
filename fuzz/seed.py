#!/usr/bin/env python3
"""Writes the seeds of all fuzz targets to fuzz/corpus/, from the examples and the conformance cases."""

import argparse
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
LARGEST = 16_384


def pack(files: list[Path]) -> bytes:
    """Several files as one input: a line `=== NAME` stands before each."""
    return b"".join(b"\n=== " + path.name.encode() + b"\n" + path.read_bytes() for path in files)


def seeds(files: list[Path]) -> Iterator[tuple[str, bytes]]:
    """The targets and inputs that the files of one folder give."""
    languages = {path.suffix[1:] for path in files} & {"rng", "xsd", "dtd"}
    yield from ((language, pack(files)) for language in languages)
    if languages <= {"dtd"}:
        yield "check", pack(files)
    entities = [path for path in files if path.suffix in (".dtd", ".ent")]
    for path in files:
        content = path.read_bytes()
        if "foliaset" in path.name:
            yield "set", content
        elif path.suffix in (".xml", ".xra"):
            yield "reader", content + pack(entities)
            yield from (("pointer", value) for value in re.findall(rb'(?:href|target)="([^"]*)"', content))


def main() -> None:
    """Walks the folders and writes each distinct seed once."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, help="the folder that the conformance test filled under CASES_OUT")
    tops = [parser.parse_args().cases, HERE.parent / "examples", HERE.parent / "schemas"]
    for folder in sorted({path.parent for top in tops for path in top.rglob("*")}):
        files = [path for path in sorted(folder.iterdir()) if path.is_file() and path.suffix not in (".json", ".rs")]
        for target, seed in seeds(files):
            if 0 < len(seed) <= LARGEST:
                path = HERE / "corpus" / target / hashlib.sha256(seed).hexdigest()[:16]
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(seed)


if __name__ == "__main__":
    main()
