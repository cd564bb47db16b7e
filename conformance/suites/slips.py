#!/usr/bin/env python3
"""Makes hand-editing slips in published documents, and fails if too few of them are reported well.

    slips.py BINARY SHARED [--seed N] [--count N]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

NEAR = 2  # lines
Slip = dict[str, Any]


def has_one_cause(slip: Slip) -> bool:
    return len({error["cause"] for error in slip["errors"]}) == 1


def is_labelled_near(slip: Slip) -> bool:
    first = slip["errors"][0]
    lines = [place["line"] for place in [first, *first["related"]] if Path(place["path"]).name == slip["file"]]
    return any(slip["first"] - NEAR <= line <= slip["last"] + NEAR for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--seed", default="101")
    parser.add_argument("--count", default="2000")
    args = parser.parse_args()
    documents = [args.shared / line for line in (args.shared / "reported/clean-documents.txt").read_text().splitlines()]
    with tempfile.TemporaryDirectory() as folder:
        dump = Path(folder, "trials.json")
        options = ["--seed", args.seed, "--count", args.count, "--dump", dump]
        subprocess.run([args.shared / "tools/slips.py", args.binary, *documents, *options], check=True)
        trials = json.loads(dump.read_text())

    loud = [slip for slip in trials["singles"] if slip["errors"]]
    measures = [
        ("one cause", [has_one_cause(slip) for slip in loud], 0.97),
        ("a label near the slip", [is_labelled_near(slip) for slip in loud], 0.96),
        ("all three of three", [all(triple["reported"]) for triple in trials["triples"]], 0.90),
        ("not missed", [not slip["missed"] for slip in trials["singles"]], 1.0),
    ]
    passed = True
    for name, results, least in measures:
        print(f"{name}: {sum(results)} of {len(results)}; at least {least:.0%} must be")
        passed &= bool(results) and sum(results) >= least * len(results)
    sys.exit(not passed)


if __name__ == "__main__":
    main()
