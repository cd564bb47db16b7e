"""An editor on top of pytest-lsp's client. It keeps its own texts, and does its own counting of columns."""

import asyncio
import json
import os
import re
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlparse

from lsprotocol import types as lsp
from pygls.protocol import default_converter
from pytest_lsp import LanguageClient, client_capabilities

BINARY = os.environ["ANNOLINT"]
REPOSITORY = Path(__file__).parents[2]
PATIENCE = int(os.environ.get("PATIENCE", "30"))
# It learns the protocol's types as it goes, which is too slow to do again for each test.
CONVERTER = default_converter()  # type: ignore[no-untyped-call]

# The valid files that each test's folder starts with.
FOLIA, SET = "folia/story.folia.xml", "folia/pos.foliaset.xml"
TEXT, TOKENS, TAGS, DEPS, ANNOSET = (f"paula/ferry.{part}.xml" for part in ("text", "tok", "tok_pos", "dep", "anno"))
XRA, TIGER = "speech.xra", "tree.tiger.xml"
SPLIT, HEADER = "split/corpus.xml", "split/header.xml"
# TIGER-XML, and a PAULA document with spans and a hierarchy.
OLD_TIGER = "reeds.tiger.xml"
WORDS, SPANS, TREE, FUNCTIONS = (f"lock/lock.{part}.xml" for part in ("tok", "chunk", "const", "const_func"))
SETTINGS = "annolint.toml"

# For each format a file, and an edit that gives one fault: the old text, the new one, and the characters at fault.
FAULTS = [
    (FOLIA, 'class="VERB"', 'class="VREB"', "folia::unknown-class", "VREB"),
    (TAGS, '"#tok_5"', '"#tok_55"', "paula::unknown-id", "tok_55"),
    (XRA, "<Tag>interjection", "<Tag>interjektion", "xra::tag-not-in-vocabulary", "interjektion"),
    (TIGER, 'target="#s1_t3"', 'target="#s1_t33"', "tiger::unknown-target", "#s1_t33"),
]


class Editor:
    """Files go by their paths from the root of the workspace."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.client = LanguageClient(converter_factory=lambda: CONVERTER)
        self.encoding = "utf-16"
        self.texts: dict[str, str] = {}
        self.versions: dict[str, int] = {}
        self.published: dict[str, lsp.PublishDiagnosticsParams] = {}
        self.history: list[lsp.PublishDiagnosticsParams] = []
        self.registrations: list[lsp.Registration] = []
        self.messages: list[str] = []
        self.hint_refreshes = 0

        @self.client.feature(lsp.WINDOW_SHOW_MESSAGE)
        def show(params: lsp.ShowMessageParams) -> None:
            self.messages.append(params.message)

        @self.client.feature(lsp.WORKSPACE_INLAY_HINT_REFRESH)
        def refresh(_: None) -> None:
            self.hint_refreshes += 1

        @self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def publish(params: lsp.PublishDiagnosticsParams) -> None:
            self.published[self.name(params.uri)] = params
            self.history.append(params)

        @self.client.feature(lsp.CLIENT_REGISTER_CAPABILITY)
        def register(params: lsp.RegistrationParams) -> None:
            self.registrations.extend(params.registrations)

    async def start(self, client: str) -> None:
        await self.client.start_io(BINARY, "server", cwd=self.root.anchor)
        params = lsp.InitializeParams(capabilities=client_capabilities(client), root_uri=self.root.as_uri())
        self.encoding = (await self.client.initialize_session(params)).capabilities.position_encoding or "utf-16"

    def uri(self, name: str) -> str:
        return name if name.startswith("untitled:") else (self.root / name).as_uri()

    def name(self, uri: str) -> str:
        return uri if uri.startswith("untitled:") else os.path.relpath(unquote(urlparse(uri).path), self.root)

    def document(self, name: str) -> lsp.TextDocumentIdentifier:
        return lsp.TextDocumentIdentifier(self.uri(name))

    def text(self, name: str) -> str:
        return self.texts[name] if name in self.texts else (self.root / name).read_bytes().decode()

    def width(self, text: str) -> int:
        return len(text.encode()) if self.encoding == "utf-8" else len(text.encode("utf-16-le")) // 2

    def position(self, name: str, offset: int) -> lsp.Position:
        lines = re.split("\r\n|\r|\n", self.text(name)[:offset])
        return lsp.Position(len(lines) - 1, self.width(lines[-1]))

    def offset(self, name: str, position: lsp.Position) -> int:
        """Fails for a position that is not in the text, or is within a character."""
        parts = re.split("(\r\n|\r|\n)", self.text(name))
        line = parts[2 * position.line]
        column = next(at for at in range(len(line) + 1) if self.width(line[:at]) == position.character)
        return sum(map(len, parts[: 2 * position.line])) + column

    def quote(self, name: str, extent: lsp.Range) -> str:
        return self.text(name)[self.offset(name, extent.start) : self.offset(name, extent.end)]

    def write(self, name: str, text: str | None) -> None:
        """Changes or deletes a file behind the editor's back, which its file watcher then reports."""
        path = self.root / name
        if text is None:
            path.unlink()
        else:
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(text.encode())
        kind = lsp.FileChangeType.Deleted if text is None else lsp.FileChangeType.Changed
        changes = [lsp.FileEvent(self.uri(name), kind)]
        self.client.workspace_did_change_watched_files(lsp.DidChangeWatchedFilesParams(changes))

    def open(self, name: str, text: str | None = None) -> None:
        self.texts[name], self.versions[name] = self.text(name) if text is None else text, 1
        self.published.pop(name, None)
        item = lsp.TextDocumentItem(self.uri(name), "xml", 1, self.texts[name])
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    def close(self, name: str) -> None:
        del self.texts[name], self.versions[name]
        self.client.text_document_did_close(lsp.DidCloseTextDocumentParams(self.document(name)))

    def save(self, name: str) -> None:
        (self.root / name).write_bytes(self.texts[name].encode())
        self.client.text_document_did_save(lsp.DidSaveTextDocumentParams(self.document(name)))

    def send_changes(self, name: str, changes: Sequence[lsp.TextDocumentContentChangeEvent]) -> None:
        self.versions[name] += 1
        document = lsp.VersionedTextDocumentIdentifier(version=self.versions[name], uri=self.uri(name))
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, changes))

    def set_text(self, name: str, text: str) -> None:
        self.texts[name] = text
        self.send_changes(name, [lsp.TextDocumentContentChangeWholeDocument(text)])

    def splice(self, name: str, *edits: tuple[int, int, str]) -> None:
        """Sends one notification, in which each edit counts in the text that the one before has left."""
        changes = []
        for start, end, new in edits:
            extent = lsp.Range(self.position(name, start), self.position(name, end))
            changes.append(lsp.TextDocumentContentChangePartial(range=extent, text=new))
            self.texts[name] = self.texts[name][:start] + new + self.texts[name][end:]
        self.send_changes(name, changes)

    def edit(self, name: str, old: str, new: str) -> int:
        """Replaces the first `old`, opening the file if need be, and returns where it stood."""
        if name not in self.texts:
            self.open(name)
        start = self.texts[name].index(old)
        self.splice(name, (start, start + len(old), new))
        return start

    def cursor(self, name: str, marked: str, instead_of: str | None = None) -> dict[str, Any]:
        """The parameters for a request at the `|` of `marked`, which is first typed over `instead_of`."""
        plain = marked.replace("|", "")
        start = self.edit(name, instead_of or plain, plain)
        return {"text_document": self.document(name), "position": self.position(name, start + marked.index("|"))}

    def apply(self, name: str, edits: Sequence[Any]) -> None:
        if name not in self.texts:
            self.open(name)
        places = [(self.offset(name, it.range.start), self.offset(name, it.range.end), it.new_text) for it in edits]
        # From the end, and of two insertions in one place the second first.
        self.splice(name, *sorted(places, key=lambda place: place[0])[::-1])

    async def until(self, condition: Callable[[], bool]) -> None:
        for _ in range(PATIENCE * 100):
            if condition():
                return
            assert self.client.error is None and not self.client.stopped
            await asyncio.sleep(0.01)
        raise AssertionError(f"waited in vain; the last diagnostics were {self.published}")

    async def diagnostics(self, name: str) -> Sequence[lsp.Diagnostic]:
        """Those for the present version of an open file."""
        await self.until(lambda: name in self.published and self.published[name].version == self.versions[name])
        return self.published[name].diagnostics

    async def faults(self, name: str) -> list[tuple[object, str]]:
        return [(found.code, self.quote(name, found.range)) for found in await self.diagnostics(name)]

    async def expect(self, name: str, *codes: str | None) -> Sequence[lsp.Diagnostic]:
        """Waits until a file, open or not, has just these."""
        await self.until(
            lambda: name in self.published and tuple(it.code for it in self.published[name].diagnostics) == codes
        )
        return self.published[name].diagnostics

    async def actions(self, name: str, extent: lsp.Range) -> dict[str, lsp.CodeAction]:
        params = lsp.CodeActionParams(self.document(name), extent, lsp.CodeActionContext([]))
        actions = await self.client.text_document_code_action_async(params) or []
        return {action.title: action for action in actions if isinstance(action, lsp.CodeAction)}

    async def complete(self, name: str, old: str | None, marked: str) -> dict[str, lsp.CompletionItem]:
        """By their labels, in the order shown."""
        params = lsp.CompletionParams(**self.cursor(name, marked, old))
        answer = await self.client.text_document_completion_async(params)
        items = answer.items if isinstance(answer, lsp.CompletionList) else []
        return {item.label: item for item in sorted(items, key=lambda item: item.sort_text or "")}

    def run(self, action: lsp.CodeAction) -> None:
        self.carry_out(action.edit)

    def carry_out(self, edit: lsp.WorkspaceEdit | None) -> None:
        assert edit
        for uri, edits in (edit.changes or {}).items():
            self.apply(self.name(uri), edits)
        for change in edit.document_changes or []:
            if isinstance(change, lsp.CreateFile):
                (self.root / self.name(change.uri)).touch(exist_ok=False)
            else:
                assert isinstance(change, lsp.TextDocumentEdit)
                name = self.name(change.text_document.uri)
                assert change.text_document.version == self.versions.get(name)
                self.apply(name, change.edits)

    def command(self, *arguments: str) -> list[dict[str, Any]]:
        """What `annolint check` finds on the disk."""
        command = [BINARY, "check", "--output-format", "json", *arguments]
        found: list[dict[str, Any]] = json.loads(
            subprocess.run(command, cwd=self.root, capture_output=True, check=False).stdout
        )["diagnostics"]
        return found
