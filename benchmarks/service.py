"""What the agent costs a Spring Boot service, at its start and on its requests, beside JaCoCo's agent.

    python -m benchmarks.service app.jar --include 'shop.*' /orders/1 '/search?text=tea'

It starts the jar four times at once, on free ports of the loopback: plain, with each agent, and plain again. The last
shows how far two equal JVMs differ. The start lasts until the first path has been answered. After warming up, the
services take short turns at answering the paths. So all meet the same load on the machine. It needs Linux's /proc.
"""

import argparse
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from http import HTTPStatus
from http.client import HTTPConnection
from pathlib import Path
from statistics import geometric_mean

from benchmarks.agents import agent_options
from benchmarks.jdk import find_jdk

LOOPBACK = "127.0.0.1"
HEAP = ("-Xms512m", "-Xmx512m")
LONGEST_START = 1800  # in seconds
REQUESTS_IN_TURN = 20
MEASURES = ("Start, CPU", "Start, on the clock", "Requests, CPU", "Requests, on the clock")


class Service:
    """One running JVM, and what it has cost so far, in seconds."""

    def __init__(self, command: list[str], log: Path) -> None:
        with socket.create_server((LOOPBACK, 0)) as unused:
            port = unused.getsockname()[1]
        self.costs = dict.fromkeys(MEASURES, 0.0)
        self._log = log
        self._connection = HTTPConnection(LOOPBACK, port, timeout=LONGEST_START)
        self._started = time.perf_counter()
        with log.open("w") as output:
            arguments = [*command, f"--server.address={LOOPBACK}", f"--server.port={port}"]
            self._jvm = subprocess.Popen(arguments, stdout=output, stderr=output, cwd=log.parent)

    def stop(self) -> None:
        self._jvm.terminate()
        self._jvm.wait()

    def await_start(self, path: str) -> None:
        while not self._answers(path):
            if self._jvm.poll() is not None or time.perf_counter() - self._started > LONGEST_START:
                sys.exit(f"The service did not start. Its output ends with:\n{self._log.read_text()[-2000:]}")
            time.sleep(0.1)
        self.costs["Start, on the clock"] = time.perf_counter() - self._started
        fields = Path(f"/proc/{self._jvm.pid}/stat").read_text().rpartition(")")[2].split()
        user_ticks, system_ticks = int(fields[11]), int(fields[12])
        self.costs["Start, CPU"] = (user_ticks + system_ticks) / os.sysconf("SC_CLK_TCK")

    def _answers(self, path: str) -> bool:
        try:
            self.take_turn([path])
        except ConnectionError:
            return False
        return True

    def _get(self, path: str) -> None:
        self._connection.request("GET", path)
        response = self._connection.getresponse()
        response.read()
        if response.status != HTTPStatus.OK:
            sys.exit(f"{path} was answered with {response.status}. Give only paths that are answered with 200")

    def take_turn(self, paths: Sequence[str]) -> None:
        with closing(self._connection):  # The service would close it anyway, if the other turns took long.
            for path in paths:
                self._get(path)

    def take_timed_turn(self, paths: Sequence[str]) -> None:
        start = time.perf_counter()
        self.take_turn(paths)
        self.costs["Requests, on the clock"] += time.perf_counter() - start

    def cpu_by_thread(self) -> dict[str, float]:
        """The JIT compilers are left out, as they are busy with the frameworks for many minutes."""
        seconds = {}
        for thread in Path(f"/proc/{self._jvm.pid}/task").iterdir():
            with suppress(FileNotFoundError, ProcessLookupError):  # It has just ended.
                if "Compiler" not in (thread / "comm").read_text():
                    seconds[thread.name] = int((thread / "schedstat").read_text().split()[0]) / 1e9
        return seconds


def serve(services: Sequence[Service], paths: Sequence[str], requests: int) -> None:
    """Send so many requests to warm up, and as many again to measure."""
    turn = [paths[number % len(paths)] for number in range(max(REQUESTS_IN_TURN, len(paths)))]
    turns = max(1, requests // len(turn))
    for _ in range(turns):
        for service in services:
            service.take_turn(turn)
    cpu_before = [service.cpu_by_thread() for service in services]
    for _ in range(turns):
        for service in services:
            service.take_timed_turn(turn)
    for service, before in zip(services, cpu_before, strict=True):
        after = service.cpu_by_thread()
        service.costs["Requests, CPU"] = sum(seconds - before.get(thread, 0) for thread, seconds in after.items())


def measure(commands: dict[str, list[str]], paths: list[str], requests: int, scratch: Path) -> dict[str, Service]:
    with ExitStack() as stack:
        services = {}
        for name, command in commands.items():
            services[name] = Service(command, scratch / f"{name}.log")
            stack.callback(services[name].stop)
        with ThreadPoolExecutor(len(services)) as pool:
            list(pool.map(lambda service: service.await_start(paths[0]), services.values()))
        serve(list(services.values()), paths, requests)
    return services


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jar", type=Path)
    parser.add_argument("paths", nargs="+", help="what to GET")
    parser.add_argument("--include", action="append", required=True, help="the classes to count, such as shop.*")
    parser.add_argument("--requests", type=int, default=1000, help="how many to warm up with, and then to measure")
    parser.add_argument("--sets", type=int, default=3, help="how often to start the four JVMs")
    parser.add_argument("--java", type=Path, help="the `java` to run; by default the newest")
    arguments = parser.parse_args()
    java = str(arguments.java or find_jdk().tool("java"))
    with tempfile.TemporaryDirectory() as folder:
        ways = {**agent_options(Path(folder), arguments.include), "plain again": []}
        commands = {name: [java, *HEAP, *each, "-jar", str(arguments.jar.absolute())] for name, each in ways.items()}
        sets = [measure(commands, arguments.paths, arguments.requests, Path(folder)) for _ in range(arguments.sets)]
        if not any('{"counts"' in file.read_text() for file in Path(folder).glob("counts/*.counts")):
            sys.exit("The agent counted nothing. Give --include a pattern for the service's own classes")
    others = list(ways)[1:]
    print(f"| Time over plain | {' | '.join(others)} | Plain |")
    print("|---|" + "---:|" * len(ways))
    for title in MEASURES:
        ratios = [geometric_mean(run[name].costs[title] / run["plain"].costs[title] for run in sets) for name in others]
        plain = geometric_mean(run["plain"].costs[title] for run in sets)
        print(f"| {title} | {' | '.join(f'{ratio:.2f}' for ratio in ratios)} | {plain:.1f} s |")


if __name__ == "__main__":
    main()
