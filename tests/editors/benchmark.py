#!/usr/bin/env python3
"""Times the language server against `annolint check` of the same document, and watches its memory over 1,000 edits.

Exits with 1 if a hover or a completion on the unchanged text takes a tenth of a check or more, if the diagnostics of an edit
take over 300 ms plus 1.5 checks, or if memory grows. Needs Linux.
"""

import argparse
import re
import resource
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

# Each request is made where its pattern ends, at another place of the file each time.
POINTER = r'<(wref id|edge [^>]*target|edge [^>]*idref|feat xlink:href|Link [^>]*from)="'
VALUE = r'<pos class="| pos="|<feat [^>]*value="|<Tag[^>]*>'
ELEMENT = r"<(?=(pos|edge|feat|Label)\b)"
REQUESTS = [
    ("hover on a pointer", "hover", POINTER),
    ("hover on a value", "hover", VALUE),
    ("hover on an element", "hover", ELEMENT),
    ("completion of an id", "completion", POINTER),
    ("completion of a typed id", "completion", POINTER + r'[^"]*'),
    ("completion of a value", "completion", VALUE),
    ("completion of an element", "completion", ELEMENT),
    ("completion of an attribute", "completion", r"<(pos|edge|feat|Annotation) "),
]


class Typist:
    """Adds and removes a space at the start of a line in the middle of the document."""

    def __init__(self, binary: str, file: Path) -> None:
        self.text = text = file.read_bytes().decode()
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

    def processor_seconds(self) -> float:
        """Those of the thread that answers requests."""
        return int(Path(f"/proc/{self.client.process.pid}/schedstat").read_text().split()[0]) / 1e9

    def ask(self, method: str, offset: int) -> tuple[float, float]:
        """The seconds on the clock, and of the processor."""
        line = self.text[self.text.rfind("\n", 0, offset) + 1 : offset]
        position = {"line": self.text.count("\n", 0, offset), "character": len(line.encode("utf-16-le")) // 2}
        params = {"textDocument": {"uri": self.uri}, "position": position}
        start, used = time.perf_counter(), self.processor_seconds()
        answer = self.client.request(f"textDocument/{method}", params)
        seconds = time.perf_counter() - start
        if "result" not in answer:
            sys.exit(f"a {method} has failed: {answer}")
        # The kernel adds up a thread's time when it goes to sleep.
        time.sleep(0.02)
        return seconds, self.processor_seconds() - used

    def megabytes(self, field: str) -> float:
        status = Path(f"/proc/{self.client.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) * 1024 / 1e6


def time_command(binary: str, file: Path) -> tuple[float, float]:
    """The seconds on the clock, and of the processor."""
    start, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    if subprocess.run([binary, "check", file.name], cwd=file.parent, capture_output=True, check=False).returncode > 1:
        sys.exit(f"`annolint check` cannot check {file}")
    return time.perf_counter() - start, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def medians(runs: list[tuple[float, float]]) -> list[float]:
    return [1000 * statistics.median(times) for times in zip(*runs, strict=True)]


def time_requests(typist: Typist, binary: str, file: Path) -> bool:
    """Tells whether each kind takes less than a tenth of a check, on the clock."""
    check, check_work = medians([time_command(binary, file) for _ in range(RUNS)])
    print(f"{'':28}{'clock':>17}{'processor':>20}{'slowest':>12}")
    print(f"{'annolint check':28}{check:7.1f} ms{'':10}{check_work:7.1f} ms")
    is_quick = True
    for title, method, pattern in REQUESTS:
        found = (re.compile(pattern).search(typist.text, len(typist.text) * run // RUNS) for run in range(RUNS))
        if runs := [typist.ask(method, place.end()) for place in found if place]:
            clock, work = medians(runs)
            shares = f"{clock:7.1f} ms {clock / check:6.1%}   {work:7.1f} ms {work / check_work:6.1%}"
            print(f"{title:28}{shares}{1000 * max(run[1] for run in runs):9.1f} ms")
            is_quick &= clock < check / 10
    return is_quick


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("file", type=Path, help="a document in UTF-8, or a list of feats of a PAULA document")
    parser.add_argument("--requests", action="store_true", help="time only hover and completion")
    arguments = parser.parse_args()
    binary, file = str(arguments.binary.resolve()), arguments.file.resolve()
    typist = Typist(binary, file)
    print(f"{file.name}: {file.stat().st_size / 1e6:.1f} MB, {typist.faults} diagnostics, medians of {RUNS} runs")
    are_requests_quick = time_requests(typist, binary, file)
    if arguments.requests:
        return int(not are_requests_quick)

    runs = [(time_command(binary, file)[0], typist.latency()) for _ in range(RUNS)]
    command, server = medians(runs)
    bound = 300 + 1.5 * command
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
    return int(not are_requests_quick or server > bound or late > 1.1 * early)


if __name__ == "__main__":
    sys.exit(main())
