"""From an edit to fresh hints in `cfgprob lsp`, beside a bare full parse of the file; and memory over 1,000 edits.

It drives the real process, and asks for the hints of the whole file, where an editor asks for a screen or two. Edits
follow each other at once, so the server's CPU time has all that an edit costs it, with garbage collection.
"""

import argparse
import json
import random
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Self

import psutil

from benchmarks.jdk import module_sources
from cfgprob.frontends.java.parsing.syntax import parse

FILES = ("java/util/HashMap.java", "java/util/regex/Pattern.java")
TYPED = {"valid": "if (edits == {}) return; ", "half typed": "if (edits == {} "}
TIMED_EDITS, MEMORY_EDITS = 80, 1000


class Editor:
    """As little of a client as will do, so that the time is the server's."""

    def __init__(self, path: Path) -> None:
        command = [sys.executable, "-m", "cfgprob", "lsp"]
        self.server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.process = psutil.Process(self.server.pid)
        self.uri, self.text, self.version = path.as_uri(), path.read_text("utf-8"), 0
        self.diagnosed = -1  # the last version that has its diagnostics
        self.places = [each.end() for each in re.finditer(r"^ {8}(?=return )", self.text, re.MULTILINE)]
        self.ask("initialize", {"processId": None, "rootUri": None, "capabilities": {}})
        self.send("initialized", {})
        opened = {"uri": self.uri, "languageId": "java", "version": 0, "text": self.text}
        self.send("textDocument/didOpen", {"textDocument": opened})
        self.count = len(self.hints())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.ask("shutdown", None)
        self.send("exit", None)
        self.server.communicate()

    def send(self, method: str, params: object, **more: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> Any:
        headers = dict(line.split(b": ") for line in iter(lambda: self.server.stdout.readline().strip(), b""))
        message = json.loads(self.server.stdout.read(int(headers[b"Content-Length"])))
        self.diagnosed = message.get("params", {}).get("version", self.diagnosed)
        return message

    def ask(self, method: str, params: object) -> Any:
        self.send(method, params, id=1)
        return next(message for message in iter(self.receive, None) if "id" in message)["result"]

    def hints(self) -> Any:
        whole = {"start": {"line": 0, "character": 0}, "end": {"line": self.text.count("\n"), "character": 0}}
        return self.ask("textDocument/inlayHint", {"textDocument": {"uri": self.uri}, "range": whole})

    def edit(self, typed: str) -> None:
        """Ten versions of a statement in one method, then ten in another."""
        at = random.Random(self.version // 10).choice(self.places)
        self.version += 1
        changes = [{"text": self.text[:at] + typed.format(self.version) + self.text[at:]}]
        document = {"uri": self.uri, "version": self.version}
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": changes})
        assert len(self.hints()) > self.count * 0.8, "other methods have lost their hints"

    def cpu(self) -> float:
        return sum(self.process.cpu_times()[:2])


def time_edits(path: Path, typed: str) -> tuple[float, float, float]:
    """Seconds: the mean CPU time of a parse and of an edit, and the median time that an edit took on the clock."""
    code, parses, waits = path.read_bytes(), [], []
    with Editor(path) as editor:
        before = editor.cpu()
        for _ in range(TIMED_EDITS):
            start = time.perf_counter()
            editor.edit(typed)
            waits.append(time.perf_counter() - start)
            start = time.process_time()
            parse(code)
            parses.append(time.process_time() - start)
        return statistics.mean(parses), (editor.cpu() - before) / TIMED_EDITS, statistics.median(waits)


def watch_memory(path: Path, edits: int) -> list[float]:
    """The greatest resident size in each fifth of the edits. Every 50 edits, typing stops until diagnostics come."""
    sizes = []
    with Editor(path) as editor:
        for number in range(edits):
            editor.edit(TYPED["valid" if number % 3 else "half typed"])
            while number % 50 == 49 and editor.diagnosed != editor.version:
                editor.receive()
            sizes.append(editor.process.memory_info().rss / 2**20)
    return [max(sizes[edits * part // 5 : edits * (part + 1) // 5]) for part in range(5)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=MEMORY_EDITS, help="for the memory table; 0 leaves it out")
    edits, paths = parser.parse_args().edits, [module_sources("java.base") / each for each in FILES]
    print("| File | Edit | Bare parse | Edit to hints, CPU | Ratio | On the clock |\n|---|---|--:|--:|--:|--:|")
    for path in paths:
        for name, typed in TYPED.items():
            bare, cpu, wait = (1000 * each for each in time_edits(path, typed))
            print(
                f"| {path.name} | {name} | {bare:.1f} ms | {cpu:.1f} ms | {cpu / bare:.2f} | {wait:.0f} ms |",
                flush=True,
            )
    if edits:
        print("\n| Peak memory by edit | " + " | ".join(f"{edits * part // 5:,}" for part in range(1, 6)) + " |")
        print("|---" + "|--:" * 5 + "|")
        print(f"| {paths[0].name} | " + " | ".join(f"{size:.1f} MB" for size in watch_memory(paths[0], edits)) + " |")


if __name__ == "__main__":
    main()
