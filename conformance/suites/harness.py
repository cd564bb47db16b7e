"""What the scripts for the public suites share.

A script gives `main` its archive and a function that turns the unpacked suite into jobs. A job runs the binary once
or more and returns one `Outcome` for each case that it covers:

    def jobs(suite: Suite) -> Iterator[Job]:
        for path in sorted(suite.folder.glob("*.xml")):
            yield expect_exit(suite, path.name, "valid", ["--well-formed", path.name], {0})

    harness.main("xmlconf", "xml", jobs)

The misses are compared with `NAME.misses` beside the script. Any difference fails the run, so that the list stays true.
"""

import argparse
import os
import subprocess
import sys
import tarfile
import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

WORKERS = 2
SECONDS_A_RUN = 120
TIMED_OUT = -1


@dataclass(frozen=True)
class Outcome:
    """How one case went. The name is unique in its suite, and the group is the row that counts it."""

    name: str
    group: str
    passed: bool
    detail: str = ""


Job = Callable[[], Iterable[Outcome]]


@dataclass(frozen=True)
class Run:
    """The exit code and output of one run of the binary."""

    code: int
    stdout: str
    stderr: str

    def brief(self) -> str:
        """The exit code and the first line of output."""
        first = (self.stdout.strip() or self.stderr.strip()).partition("\n")[0]
        return f"exit {self.code}: {first[:240]}"


@dataclass(frozen=True)
class Suite:
    """The binary under test, and the temporary folder that holds the unpacked suite."""

    binary: Path
    folder: Path

    def check(self, arguments: Sequence[str], cwd: Path | None = None, env: Mapping[str, str] | None = None) -> Run:
        """Runs `annolint check`, by default in the suite's folder."""
        try:
            done = subprocess.run(
                [self.binary, "check", *arguments],
                cwd=cwd or self.folder,
                env={**os.environ, **env} if env else None,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=SECONDS_A_RUN,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return Run(TIMED_OUT, "", f"no answer in {SECONDS_A_RUN} s")
        return Run(done.returncode, done.stdout, done.stderr)


def expect_exit(suite: Suite, name: str, group: str, arguments: Sequence[str], codes: Collection[int]) -> Job:
    """A job of one case, which passes if the exit code is one of `codes`."""

    def job() -> list[Outcome]:
        run = suite.check(["--output-format", "short", *arguments])
        return [Outcome(name, group, run.code in codes, run.brief())]

    return job


def main(archive: str, name: str, jobs: Callable[[Suite], Iterable[Job]]) -> NoReturn:
    """Runs the jobs on `SHARED/suites/ARCHIVE.tar.xz` and exits with 0 if the misses are those in `NAME.misses`."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("binary", type=Path, help="the annolint binary")
    parser.add_argument("shared", type=Path, help="the folder that holds suites/")
    parser.add_argument("--update", action="store_true", help="rewrite the list of known misses")
    parser.add_argument("--verbose", action="store_true", help="show the known misses too")
    options = parser.parse_args()
    packed = options.shared / "suites" / f"{archive}.tar.xz"
    for needed in (options.binary, packed):
        if not needed.is_file():
            parser.error(f"there is no file {needed}")

    with tempfile.TemporaryDirectory() as scratch:
        with tarfile.open(packed) as tar:
            tar.extractall(scratch, filter="data")
        suite = Suite(options.binary.resolve(), Path(scratch).resolve() / archive)
        with ThreadPoolExecutor(WORKERS) as pool:
            outcomes = [outcome for batch in pool.map(lambda job: list(job()), jobs(suite)) for outcome in batch]
    if not outcomes:
        sys.exit(f"{packed} holds no cases")

    listing = Path(__file__).with_name(f"{name}.misses")
    if options.update:
        write_misses(listing, outcomes)
    differences = compare(listing, outcomes, options.verbose)
    print_counts(outcomes, differences)
    sys.exit(1 if differences else 0)


def read_misses(listing: Path) -> dict[str, str]:
    """The known misses. A line holds a name and, after a tab, an optional reason."""
    lines = listing.read_text(encoding="utf-8").splitlines() if listing.exists() else []
    rows = (line.partition("\t") for line in lines if line and not line.startswith("#"))
    return {name: reason for name, _, reason in rows}


def write_misses(listing: Path, outcomes: Sequence[Outcome]) -> None:
    """Rewrites the list, with the counts as its heading, and keeps the reasons that it gave."""
    reasons = read_misses(listing)
    names = sorted({outcome.name for outcome in outcomes if not outcome.passed})
    lines = [f"# {row}" for row in count_rows(outcomes)]
    lines += [f"{name}\t{reasons.get(name, '')}".rstrip() for name in names]
    listing.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def compare(listing: Path, outcomes: Sequence[Outcome], verbose: bool) -> int:
    """Prints how the misses differ from the list, and returns the number of differences."""
    known = read_misses(listing)
    missed = {outcome.name: outcome for outcome in outcomes if not outcome.passed}
    for name, outcome in missed.items():
        if verbose or name not in known:
            print(f"{'known miss' if name in known else 'REGRESSION'} {name} ({outcome.group}): {outcome.detail}")
    for name in sorted(known.keys() - missed.keys()):
        print(f"no longer a miss: {name}; run with --update")
    return len(known.keys() ^ missed.keys())


def count_rows(outcomes: Sequence[Outcome]) -> list[str]:
    """A row for each group: its name, passes and cases."""
    cases = Counter(outcome.group for outcome in outcomes)
    passes = Counter(outcome.group for outcome in outcomes if outcome.passed)
    return [f"{group}: {passes[group]} / {count}" for group, count in sorted(cases.items())]


def print_counts(outcomes: Sequence[Outcome], differences: int) -> None:
    """Prints the rows and the closing line."""
    passed = sum(outcome.passed for outcome in outcomes)
    closing = f"{passed} of {len(outcomes)} agree with the suite; {differences} differ from the list of misses"
    print(*count_rows(outcomes), closing, sep="\n")
