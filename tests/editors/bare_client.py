"""A client that leaves the bytes to its user: for messages that no real client would send, and for timing."""

import json
import subprocess
from pathlib import Path
from typing import Any


def framed(body: bytes) -> bytes:
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


class BareClient:
    def __init__(self, binary: str, folder: Path) -> None:
        self.process = subprocess.Popen([binary, "server"], cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.process.stdin and self.process.stdout
        self.input, self.output = self.process.stdin, self.process.stdout
        self.last_id = 0

    def write(self, data: bytes) -> None:
        self.input.write(data)
        self.input.flush()

    def notify(self, method: str, params: object = None, **more: object) -> None:
        self.write(framed(json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()))

    def read(self) -> Any:
        header = self.output.readline()
        if not header:
            raise EOFError("the server has ended")
        self.output.readline()
        return json.loads(self.output.read(int(header.split(b":")[1])))

    def request(self, method: str, params: object = None) -> Any:
        """The whole answer. What comes before it is dropped."""
        self.last_id += 1
        self.notify(method, params, id=self.last_id)
        while (message := self.read()).get("id") != self.last_id:
            pass
        return message

    def initialize(self, process_id: int | None = None, **more: object) -> Any:
        """The server's capabilities."""
        answer = self.request("initialize", {"processId": process_id, "capabilities": {}, **more})
        self.notify("initialized", {})
        return answer["result"]["capabilities"]

    def open(self, uri: str, text: str) -> None:
        self.notify("textDocument/didOpen", {"textDocument": {"uri": uri, "version": 0, "text": text}})

    def diagnostics(self, uri: str, version: int | None) -> Any:
        while True:
            params = self.read().get("params") or {}
            if (params.get("uri"), params.get("version")) == (uri, version):
                return params["diagnostics"]
