"""What annolint does on a terminal: colour, wrapping and the progress bar.

    ANNOLINT=BINARY python3 terminal.py
"""

import os
import pty
import select
import subprocess
import tempfile
import termios
import unittest
from collections.abc import Mapping
from pathlib import Path

WORDS = Path(__file__).resolve().parent.parent / "fixtures" / "words.rng"
FAULTY = "<words>" + "<w>tea</w>" * 50 + "<w pos='a rather long value that is no part of speech at all'/></words>"
COLUMNS = 60


class Terminal(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "a.xml").write_text(FAULTY)

    def start(self, *args: str, variables: Mapping[str, str] | None = None) -> int:
        """Starts a check on a new terminal, and returns the screen's end of it."""
        screen, line = pty.openpty()
        termios.tcsetwinsize(line, (24, COLUMNS))
        command = [os.environ["ANNOLINT"], "check", "a.xml", "--schema", str(WORDS), *args]
        environment = {"TERM": "xterm", **(variables or {})}
        check = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=line, stderr=line)
        os.close(line)
        self.addCleanup(check.wait)
        self.addCleanup(check.kill)
        self.addCleanup(os.close, screen)
        return screen

    @staticmethod
    def read(screen: int, until: str | None = None, patience: float = 60) -> str:
        shown = b""
        while (until is None or until.encode() not in shown) and select.select([screen], [], [], patience)[0]:
            try:
                piece = os.read(screen, 4096)
            except OSError:
                break
            if not piece:
                break
            shown += piece
        return shown.decode(errors="replace")

    def test_colour_unless_refused(self) -> None:
        self.assertIn("\x1b[31m", self.read(self.start()))
        self.assertNotIn("\x1b[31m", self.read(self.start(variables={"NO_COLOR": "1"})))
        self.assertNotIn("\x1b[31m", self.read(self.start("--color", "never")))

    def test_findings_fit_the_width(self) -> None:
        shown = self.read(self.start("--quiet", "--color", "never"))
        self.assertIn("…", shown)
        self.assertLessEqual(max(map(len, shown.splitlines())), COLUMNS, shown)

    def start_held(self, *args: str) -> int:
        """Starts a check that goes on until its report, a named pipe, is read."""
        os.mkfifo(self.folder / "report")
        return self.start("--output-format", "jsonl", "--output-file", "report", *args)

    def test_a_long_check_shows_a_bar_and_clears_it(self) -> None:
        screen = self.start_held()
        self.assertIn("0/1 files", self.read(screen, until="0/1 files"))
        self.assertIn("schema::invalid-value", (self.folder / "report").read_text())
        self.assertTrue(self.read(screen).endswith("\x1b[2K"))

    def test_quiet_shows_no_bar(self) -> None:
        self.assertEqual(self.read(self.start_held("--quiet"), patience=2), "")


if __name__ == "__main__":
    unittest.main()
