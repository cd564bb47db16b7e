#!/usr/bin/env python3
"""Times the language server from the last edit of a document to its diagnostics, and watches its memory over 1,000 edits.

Exits with 1 if the time is over 300 ms plus 1.5 times that of `annolint check`, or memory grows. Needs Linux.
"""

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path

from bare_client import BareClient

RUNS = 9
EDITS = 1000
# Just longer than the server waits before a check, so that the next edit finds one under way.
PAUSE = 0.13


class Typist:
    """Adds and removes a space at the start of a line in the middle of the document."""

    def __init__(self, binary: str, file: Path) -> None:
        text = file.read_bytes().decode()
        self.client, self.uri, self.version = BareClient(binary, file.parent), file.as_uri(), 0
        self.line = text.count("\n", 0, len(text) // 2)
        self.client.initialize()
        self.client.open(self.uri, text)
        self.faults = len(self.wait())

    def type(self) -> None:
        self.version += 1
        adds = self.version % 2 == 1
        start, end = ({"line": self.line, "character": column} for column in (0, 0 if adds else 1))
        change = {"range": {"start": start, "end": end}, "text": " " if adds else ""}
        document = {"uri": self.uri, "version": self.version}
        self.client.notify("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})

    def wait(self) -> list[object]:
        return list(self.client.diagnostics(self.uri, self.version))

    def latency(self) -> float:
        """Of the last of three edits, which meets a stale check."""
        for _ in range(2):
            self.type()
            time.sleep(PAUSE)
        start = time.perf_counter()
        self.type()
        faults = self.wait()
        seconds = time.perf_counter() - start
        if len(faults) != self.faults:
            sys.exit("the edit has changed the findings; use a file with a tag at the start of each line")
        return seconds

    def megabytes(self, field: str) -> float:
        status = Path(f"/proc/{self.client.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) * 1024 / 1e6


def time_command(binary: str, file: Path) -> float:
    start = time.perf_counter()
    if subprocess.run([binary, "check", file.name], cwd=file.parent, capture_output=True, check=False).returncode > 1:
        sys.exit(f"`annolint check` cannot check {file}")
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("file", type=Path, help="a FoLiA document in UTF-8")
    arguments = parser.parse_args()
    binary, file = str(arguments.binary.resolve()), arguments.file.resolve()
    typist = Typist(binary, file)

    runs = [(time_command(binary, file), typist.latency()) for _ in range(RUNS)]
    command, server = (1000 * statistics.median(times) for times in zip(*runs, strict=True))
    bound = 300 + 1.5 * command
    print(f"{file.name}: {file.stat().st_size / 1e6:.1f} MB, {typist.faults} diagnostics, medians of {RUNS} runs")
    print(f"annolint check            {command:7.0f} ms")
    print(f"last edit to diagnostics  {server:7.0f} ms (slowest {1000 * max(run[1] for run in runs):.0f} ms)")
    print(f"bound                     {bound:7.0f} ms")

    # Of each ten edits, one starts a check that is then dropped, and one a check that runs to its end.
    resident = []
    for edit in range(1, EDITS + 1):
        typist.type()
        if edit % 10 == 5:
            time.sleep(PAUSE)
        elif edit % 10 == 0:
            typist.wait()
            time.sleep(0.05)
            resident.append(typist.megabytes("VmRSS"))
    early, late = max(resident[: len(resident) // 4]), statistics.median(resident[-len(resident) // 4 :])
    print("resident after each 100 edits:", *(f"{size:.0f}" for size in resident[9::10]), "MB")
    print(f"peak                      {typist.megabytes('VmHWM'):7.0f} MB")
    typist.client.input.close()
    typist.client.process.wait()
    return int(server > bound or late > 1.1 * early)


if __name__ == "__main__":
    sys.exit(main())
