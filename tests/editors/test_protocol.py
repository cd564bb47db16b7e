"""Bad messages never end the server, and the end of its client does."""

import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

import pytest
from bare_client import BareClient, framed
from editor import BINARY, FOLIA, PATIENCE, XRA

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
    assert client.request("textDocument/rename", {})["error"]["code"] == NO_METHOD
    document = {"textDocument": {"uri": (root / FOLIA).as_uri(), "version": 1}}
    params: object
    for params in (None, 7, [], {}, {"textDocument": 1}, document, {**document, "position": {"line": -1}}):
        for method in ("completion", "hover", "definition", "references", "codeAction"):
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
