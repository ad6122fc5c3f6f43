"""A generated Java class with its profile, and how to count its statements on a JVM.

The generator writes one marked text. What stands in «» is only in the probed source, which counts; ‹7› marks where
statement 7 starts. Both sources run, draw the same random numbers, and have the same lines.
"""

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import yaml

from benchmarks.jdk import find_jdk

COINS = Path(__file__).parent / "coins" / "Coins.java"
CLASS = "generated.Generated"


class Location(NamedTuple):
    method: str  # its id in cfgprob's results
    line: int
    column: int


class Count(NamedTuple):
    calls: int  # of the statement's method or lambda
    reached: int  # in how many calls it started
    starts: int
    squares: int  # the sum, over calls, of its starts squared


@dataclass
class Program:
    source: str
    probed: str
    profile: dict  # the true chances, in the form of a profile's YAML
    places: dict[int, Location]  # every statement but those of `all()`, which calls each method once
    owners: dict[int, int]  # per statement: the number under which its method's calls are counted
    assertions: bool  # whether it is meant to run with -ea

    def write(self, folder, probed=False):
        """Writes generated/Generated.java, coins/Coins.java and profile.yaml. Returns the first."""
        for package in ("generated", "coins"):
            (folder / package).mkdir(parents=True, exist_ok=True)
        shutil.copy(COINS, folder / "coins")
        (folder / "profile.yaml").write_text(yaml.safe_dump(self.profile, sort_keys=False, width=1 << 20))
        path = folder / "generated" / "Generated.java"
        path.write_text(self.probed if probed else self.source)
        return path

    def compile(self, folder, calls, probed=False):
        """Writes and compiles it. Returns the command that calls each method so often. Needs JDK 22 or later."""
        jdk, classes = find_jdk(), folder / "classes"
        sources = self.write(folder, probed), folder / "coins" / "Coins.java"
        _run([jdk.tool("javac"), "-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-g", "-d", classes, *sources])
        flags = ["-ea" if self.assertions else "-da", "-XX:-StackTraceInThrowable", "-XX:+UseSerialGC"]
        flags.append("-XX:TieredStopAtLevel=1")
        return [str(jdk.tool("java")), *flags, "-cp", str(classes), "coins.Coins", CLASS, str(calls)]

    def count(self, folder, calls):
        """Runs the probed source. Returns a `Count` per `Location`."""
        lines = _run(self.compile(folder, calls, probed=True)).splitlines()
        rows = {int(number): [*map(int, rest)] for number, *rest in map(str.split, lines)}
        never = [0, 0, 0, 0]
        return {
            place: Count(rows.get(self.owners[number], never)[0], *rows.get(number, never)[1:])
            for number, place in self.places.items()
        }


def _run(command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr[:3000]
    return done.stdout


def plain(marked):
    return re.sub("«[^»]*»|‹[^›]*›", "", marked)


def probed(marked):
    return re.sub("[«»]|‹[^›]*›", "", marked)


def indent(marked):
    lines, depth = [], 0
    for line in filter(None, marked.splitlines()):
        code = plain(line)
        lines.append("    " * (depth - code.startswith("}")) + line)
        depth += code.count("{") - code.count("}")
    return "\n".join(lines) + "\n"


def positions(marked):
    """The line and column of each statement's mark in the plain source."""
    return {
        int(mark[1]): (number, len(plain(line[: mark.start()])) + 1)
        for number, line in enumerate(marked.splitlines(), 1)
        for mark in re.finditer(r"‹(\d+)›", line)
    }
