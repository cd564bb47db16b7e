"""Bad messages, cancellation, capabilities, and the end of the client."""

import json
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

import pytest
from bare_client import BareClient, framed
from editor import BINARY, FOLIA, PATIENCE, SETTINGS, TAGS, TOKENS, XRA, Editor

NOT_JSON, NOT_A_REQUEST, NO_METHOD, BAD_PARAMS, TOO_EARLY = -32700, -32600, -32601, -32602, -32002


@pytest.fixture
def client(root: Path) -> Iterator[BareClient]:
    client = BareClient(BINARY, root)
    watchdog = threading.Timer(PATIENCE, client.process.kill)
    watchdog.start()
    with client.process:
        yield client
    watchdog.cancel()


@pytest.mark.parametrize(
    ("garbage", "code"),
    [
        (framed(b"{not json"), NOT_JSON),
        (framed(b"\xff\xfe"), NOT_JSON),
        (framed(b""), NOT_JSON),
        (framed(b"[" * 100_000), NOT_JSON),
        (framed(b"[1]"), NOT_A_REQUEST),
        (framed(b'{"id": 1.5, "method": "shutdown"}'), NOT_A_REQUEST),
        (b"Content-Length: 999999999999999\r\n\r\n{}", NOT_JSON),
        (b"Content-Length: " + b"9" * 40 + b"\r\n\r\n{}", NOT_JSON),
        (b"Content-Length: -2\r\n\r\n{}", NOT_JSON),
        (b'Content-Length: 3\r\n\r\n{"method": "exit"}', NOT_JSON),
        (b"Content-Size: 2\r\n\r\n{}", NOT_JSON),
        (b"hello \xff\n\n", NOT_JSON),
    ],
    ids=lambda value: str(value)[:40],
)
def test_garbage_is_refused_and_the_next_message_is_read(client: BareClient, garbage: bytes, code: int) -> None:
    client.initialize()
    client.write(garbage)
    client.notify("shutdown", id=99)
    assert client.read()["error"]["code"] == code
    assert client.read() == {"jsonrpc": "2.0", "id": 99, "result": None}


def test_bad_requests(client: BareClient, root: Path) -> None:
    assert client.request("shutdown")["error"]["code"] == TOO_EARLY
    client.initialize()
    assert client.request("initialize", {})["error"]["code"] == NOT_A_REQUEST
    assert client.request("textDocument/formatting", {})["error"]["code"] == NO_METHOD
    document = {"textDocument": {"uri": (root / FOLIA).as_uri(), "version": 1}}
    params: object
    for params in (None, 7, [], {}, {"textDocument": 1}, document, {**document, "position": {"line": -1}}):
        for method in ("completion", "hover", "definition", "references", "codeAction", "rename", "inlayHint"):
            assert client.request(f"textDocument/{method}", params)["error"]["code"] == BAD_PARAMS
        for method in ("didOpen", "didChange", "didSave", "didClose", "didNothing"):
            client.notify(f"textDocument/{method}", params)
    far = {"line": 2**31, "character": 2**31}
    for uri in ((root / FOLIA).as_uri(), (root / "none.xml").as_uri(), root.as_uri(), "no uri", ""):
        assert client.request("textDocument/hover", {"textDocument": {"uri": uri}, "position": far})["result"] is None


def test_half_a_character_does_not_lose_the_text(client: BareClient, root: Path) -> None:
    client.initialize()
    uri = (root / XRA).as_uri()
    client.open(uri, (root / XRA).read_text().replace("<Tag>name", "<Tag>\ud83d😀\\ud83d"))
    [found] = client.diagnostics(uri, 0)
    assert "\ufffd😀\\" in found["message"]


@pytest.mark.parametrize(("messages", "status"), [(["shutdown", "exit"], 0), (["exit"], 1), ([], 1)])
def test_leaving(client: BareClient, messages: list[str], status: int) -> None:
    client.initialize()
    if "shutdown" in messages:
        client.request("shutdown")
        assert client.request("textDocument/hover")["error"]["code"] == NOT_A_REQUEST
    if "exit" in messages:
        client.notify("exit")
    else:
        client.input.close()
    assert client.process.wait() == status


@pytest.mark.skipif(sys.platform != "linux", reason="the client's process is watched through /proc")
def test_the_end_of_the_clients_process_ends_it_though_the_pipe_stays_open(client: BareClient) -> None:
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as editor:
        client.initialize(editor.pid)
    assert client.process.wait() == 1


def test_a_cancellation_overtakes_the_requests_that_wait(client: BareClient, root: Path) -> None:
    client.initialize()
    uri, text = (root / FOLIA).as_uri(), (root / FOLIA).read_text()
    client.open(uri, text.replace("</entity>", '<wref id="w1"/>' * 200_000 + "</entity>"))
    place = {"textDocument": {"uri": uri}, "position": {"line": 18, "character": 20}}
    messages: list[dict[str, object]] = [
        {"id": 101, "method": "textDocument/references", "params": {**place, "context": {"includeDeclaration": True}}},
        {"id": "two", "method": "textDocument/hover", "params": place},
        {"method": "$/cancelRequest", "params": {"id": "two"}},
        {"method": "$/cancelRequest", "params": {"id": 101}},
        {"method": "$/cancelRequest", "params": {"id": 999}},
        {"id": 103, "method": "textDocument/hover", "params": place},
    ]
    client.write(b"".join(framed(json.dumps({"jsonrpc": "2.0", **message}).encode()) for message in messages))
    codes: dict[object, int | None] = {}
    while len(codes) < 3:
        if "id" in (answer := client.read()):
            codes[answer["id"]] = answer.get("error", {}).get("code")
    assert codes == {101: -32800, "two": -32800, 103: None}


def test_a_plain_client_gets_only_what_it_can_take(client: BareClient, root: Path) -> None:
    # One section is malformed, which must not cost the others.
    capabilities = {"textDocument": {"codeAction": {}, "rename": 7}, "general": {"positionEncodings": ["utf-8"]}}
    own = client.initialize(capabilities=capabilities, clientInfo={"name": "plain"})
    assert (own["positionEncoding"], own["renameProvider"], own.get("codeActionProvider")) == ("utf-8", True, None)
    uri = (root / FOLIA).as_uri()
    client.open(uri, (root / FOLIA).read_text().replace('"w3"', '"h1"').replace('<pos class="ADJ"', "<pos "))
    [found] = [it for it in client.diagnostics(uri, 0) if it["code"] == "folia::duplicate-id"]
    assert found.keys().isdisjoint({"relatedInformation", "codeDescription"})
    assert found["message"].endswith("\nline 16: first used here")

    def ask(method: str, character: int, **more: object) -> object:
        place = {"textDocument": {"uri": uri}, "position": {"line": 18, "character": character}}
        return client.request(f"textDocument/{method}", {**place, **more})["result"]

    completions = json.dumps(ask("completion", 51))
    assert 'class=\\"\\"' in completions and not any(it in completions for it in ("$", "labelDetails", "command"))
    outline = json.dumps(ask("documentSymbol", 0))
    assert "location" in outline and "children" not in outline
    assert json.dumps(ask("rename", 20, newName="first")).startswith('{"changes"')


def test_a_row_shows_its_word_where_the_client_has_room_for_it(client: BareClient, root: Path) -> None:
    client.initialize(capabilities={"textDocument": {"completion": {"completionItem": {"labelDetailsSupport": True}}}})
    place = {"textDocument": {"uri": (root / TAGS).as_uri()}, "position": {"line": 5, "character": 23}}
    items = client.request("textDocument/completion", place)["result"]["items"]
    assert {it["label"]: it["labelDetails"] for it in items}["#tok_2"] == {"description": "ferry"}


async def test_only_the_files_that_matter_are_watched(editor: Editor) -> None:
    def patterns() -> set[str]:
        return {it["globPattern"] for each in editor.registrations for it in (each.register_options or {})["watchers"]}

    await editor.until(lambda: "**/*.maf" in patterns())
    assert patterns() >= {"**/*.xml", "**/*.xra", "**/*.tiger2", "**/*.ttl", "**/annolint.toml"}
    assert patterns().isdisjoint({"**/*", "**/*.txt", "**/*.toml"})
    editor.write("words.txt", "hi\nSue\n")
    editor.write(SETTINGS, 'xra.tagsets.Words = { file = "words.txt" }')
    await editor.until(lambda: "**/*.txt" in patterns())
    editor.write("words.txt", "hi\n")
    await editor.expect(XRA, "xra::tag-not-in-tagset")


def test_a_file_is_the_same_however_its_uri_is_escaped(client: BareClient, root: Path) -> None:
    client.initialize()
    odd = (
        (root / TOKENS)
        .as_uri()
        .replace("file://", "file://localhost")
        .replace("%C3%B3", "%c3%b3")
        .replace("y.t", "y%2Et")
    )
    client.open(odd, (root / TOKENS).read_text().replace("tok_4", "tok_9"))
    client.diagnostics(odd, 0)
    client.open((root / TAGS).as_uri(), (root / TAGS).read_text())
    assert [it["code"] for it in client.diagnostics((root / TAGS).as_uri(), 0)] == ["paula::unknown-id"]
