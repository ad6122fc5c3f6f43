"""Records Java programs with counters in their sources, with the real command line and a real JVM."""

import os
from pathlib import Path

from cfgprob.profiles.format.reading import read_profile
from tests.tools import cfgprob, need_jdk

RECORD = ("record", "--counters", "source")
QUICK = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
JAVAC = "javac " + " ".join("-J" + flag for flag in QUICK.split()) + " -encoding UTF-8"
JAVA = f"java {QUICK}"
COMPILE = f"{JAVAC} -d out $(find . -name '*.java')"


def with_jdk():
    return {"PATH": f"{need_jdk().home / 'bin'}{os.pathsep}{os.environ['PATH']}"}


def record(folder, script, *options, output="profile.yaml", status=0):
    return cfgprob(*RECORD, "-o", output, *options, "--", "sh", "-c", script, cwd=folder, status=status, env=with_jdk())


def read_methods(path):
    return {method.name: method for method in read_profile(Path(path).read_text("utf-8"), str(path)).methods}
