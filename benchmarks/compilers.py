"""The compilers whose classes the agent's counts must be matched from."""

import re
from pathlib import Path

from benchmarks.artifacts import fetch
from benchmarks.jdk import MissingJdkError, find_jdk, installed_jdks

ECJ = "org.eclipse.jdt:ecj:3.46.100"
COMPILERS = ("javac-17", "javac-25", "javac-25-release-8", "ecj")
_REJECTED = re.compile(r"(?m)^(?:\d+\. ERROR in (\S+\.java)|(\S+\.java):\d+: error)").findall


def compiler_command(name: str, encoding: str = "UTF-8") -> list[str | Path]:
    """Return the start of the command that runs one of `COMPILERS`."""
    quiet = ["-nowarn", "-proc:none", "-encoding", encoding]
    if name == "ecj":
        return [find_jdk().tool("java"), "-XX:TieredStopAtLevel=1", "-jar", fetch(ECJ), "-25", *quiet]
    _, version, *release = name.split("-")
    jdk = next((each for each in installed_jdks() if each.version[0] == int(version)), None)
    if jdk is None or not jdk.tool("javac").is_file():
        raise MissingJdkError(f"no JDK {version} was found: install one, or set JAVA_HOME_{version}")
    target = ["--release", release[-1]] if release else []
    return [jdk.tool("javac"), "-J-XX:TieredStopAtLevel=1", "-Xmaxerrs", "9999", *target, *quiet]


def rejected_files(errors: str) -> set[str]:
    """Return the paths that a compiler's error messages are about."""
    return {name for names in _REJECTED(errors) for name in names if name}
