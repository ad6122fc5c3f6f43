"""Every request gets an answer. The codes are those of JSON-RPC 2.0 and of the Language Server Protocol 3.17."""

import json
import queue
import subprocess
import threading

import pytest
from markdown_it import MarkdownIt

from tests.lsp.editing import PATIENCE
from tests.tools import COMMAND, environment

NOT_JSON, INVALID_REQUEST, NO_METHOD, INVALID_PARAMS, INTERNAL = -32700, -32600, -32601, -32602, -32603
NOT_INITIALIZED, CANCELLED = -32002, -32800

CONDITION = 's.equals("[a](b) <i>*c*</i> `d`")'
JAVA = f"class A {{ void m(String s) {{\nif ({CONDITION})\nf();\n}} }}"
NEWER_EDITOR = {
    "textDocument": {
        "documentSymbol": {"symbolKind": {"valueSet": [1, 27]}},
        "publishDiagnostics": {"tagSupport": {"valueSet": [1, 2, 3]}},
        "hover": {"contentFormat": ["asciidoc", "markdown"]},
        "completion": {"completionItem": {"tagSupport": True}},
    },
    "general": {"positionEncodings": ["utf-64", "utf-16"]},
    "telepathy": 1,
}


class RawEditor:
    """Unlike a real client, it sends whatever it is given."""

    def __init__(self, process):
        self.process = process
        self.received = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def send_bytes(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def send(self, **message):
        self.send_bytes(json.dumps({"jsonrpc": "2.0", **message}).encode())

    def wait_for(self, method=None):
        """The next message with this method. An answer has none."""
        while (message := self.received.get(timeout=PATIENCE)).get("method") != method:
            pass
        return message

    def ask(self, method, params=None):
        self.send(id=7, method=method, params=params)
        answer = self.wait_for()
        assert answer["id"] == 7
        return answer

    def error(self, method, params=None):
        return self.ask(method, params)["error"]["code"]

    def _read(self):
        while line := self.process.stdout.readline():
            if line.startswith(b"Content-Length"):
                size = int(line.split(b":")[1])
            elif not line.strip():
                self.received.put(json.loads(self.process.stdout.read(size)))


def start():
    with subprocess.Popen(
        [*COMMAND, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment()
    ) as server:
        yield RawEditor(server)
        server.kill()


fresh = pytest.fixture(start, name="fresh")
started = pytest.fixture(start, name="started", scope="module")


@pytest.fixture(scope="module")
def document(tmp_path_factory):
    return {"uri": (tmp_path_factory.mktemp("project") / "A.java").as_uri()}


@pytest.fixture(scope="module")
def raw(started, document):
    """An editor that is newer than the server, with one file open."""
    assert "result" in started.ask("initialize", {"capabilities": NEWER_EDITOR, "trace": "everything"})
    opened = {**document, "languageId": "java", "version": 1, "text": JAVA}
    started.send(method="textDocument/didOpen", params={"textDocument": opened})
    return started


def at(document, line):
    return {"textDocument": document, "position": {"line": line, "character": 0}}


def test_requests_out_of_turn(fresh, document):
    assert fresh.error("textDocument/hover", at(document, 0)) == NOT_INITIALIZED
    assert fresh.error("initialize", {"capabilities": 3}) == INVALID_PARAMS
    assert "result" in fresh.ask("initialize", {"capabilities": {}})
    assert fresh.error("initialize", {"capabilities": {}}) == INVALID_REQUEST
    assert fresh.ask("shutdown", {})["result"] is None
    assert fresh.error("textDocument/hover", at(document, 0)) == INVALID_REQUEST
    fresh.send(method="exit")
    fresh.process.stdin.close()
    assert fresh.process.wait(PATIENCE) == 0


def test_a_newer_editor_gets_markdown_in_which_code_stays_text(raw, document):
    contents = raw.ask("textDocument/hover", at(document, 2))["result"]["contents"]
    assert contents["kind"] == "markdown"
    pieces = [piece for token in MarkdownIt().parse(contents["value"]) for piece in token.children or ()]
    assert any(CONDITION in piece.content for piece in pieces if piece.type == "text")


def test_requests_that_cannot_be_served(raw, document):
    for params in (at(document, -1), at(document, "x"), {"textDocument": document}, None, [1], "x"):
        assert raw.error("textDocument/hover", params) == INVALID_PARAMS
    for params in (None, {"uri": 3}, [1]):
        assert raw.error("cfgprob/heat", params) == INVALID_PARAMS
    for method in ("textDocument/rename", "$/unheardOf", "exit", "textDocument/didOpen"):
        assert raw.error(method) == NO_METHOD
    assert raw.error("workspace/executeCommand", {"command": "unheardOf"}) == INVALID_PARAMS
    assert raw.error(3) == INVALID_REQUEST


@pytest.mark.parametrize(
    ("body", "request_id", "code"),
    [
        (b'{"id": 1, ', None, NOT_JSON),
        (b'"\xff"', None, NOT_JSON),
        (b"[]", None, INVALID_REQUEST),
        (b'{"jsonrpc": "2.0", "id": {}, "method": "shutdown"}', None, INVALID_REQUEST),
        (b'{"id": "a", "method": "shutdown"}', "a", INVALID_REQUEST),
    ],
)
def test_messages_that_are_no_requests(raw, body, request_id, code):
    raw.send_bytes(body)
    answer = raw.wait_for()
    assert (answer["id"], answer["error"]["code"]) == (request_id, code)


def test_a_command_is_answered_if_it_is_cancelled_or_fails(raw, document):
    here = at(document, 1)["position"]
    context = {"diagnostics": [{"message": "of another server", "range": None}], "triggerKind": 9}
    asked = {"textDocument": document, "range": {"start": here, "end": here}, "context": context}
    [command] = [each["command"] for each in raw.ask("textDocument/codeAction", asked)["result"] if "command" in each]

    raw.send(id=1, method="workspace/executeCommand", params=command)
    assert "[a] (b)" in raw.wait_for("window/showMessageRequest")["params"]["message"]
    raw.send(method="$/cancelRequest", params={"id": 1})
    assert raw.wait_for()["error"]["code"] == CANCELLED

    raw.send(id=2, method="workspace/executeCommand", params=command)
    raw.send(id=raw.wait_for("window/showMessageRequest")["id"], result={"no title": 1})
    assert raw.wait_for()["error"]["code"] == INTERNAL
