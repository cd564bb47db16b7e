#!/usr/bin/env python3
"""Checks a file with annolint, and prints the faults as the linked messages of Oxygen XML Editor."""

import argparse
import re
import subprocess
import sys
from pathlib import Path

SHORT = re.compile(r"(.*?):(\d+):(\d+): (error|warning): (.*)")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("annolint", nargs="?", default="annolint", help="the program, if it is not in PATH")
    arguments = parser.parse_args()
    command = [arguments.annolint, "check", "--output-format", "short", "--", arguments.file]
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", errors="replace", check=False)
    except OSError as error:
        sys.exit(f"cannot run {arguments.annolint}: {error.strerror}")
    for fault in done.stdout.splitlines():
        if parts := SHORT.fullmatch(fault):
            path, line, column, severity, message = parts.groups()
            place = f"SystemID: {Path(path).absolute().as_uri()}\nLine: {line}\nColumn: {column}"
            fault = f"Type: {severity[0].upper()}\n{place}\nDescription: {message}"
        sys.stdout.buffer.write(f"{fault}\n".encode())
    return done.returncode


if __name__ == "__main__":
    sys.exit(main())
