"""The compilers whose classes the agent's counts must be matched from."""

from pathlib import Path

from benchmarks.artifacts import fetch
from benchmarks.jdk import MissingJdkError, find_jdk, installed_jdks

ECJ = "org.eclipse.jdt:ecj:3.46.100"
COMPILERS = ("javac-17", "javac-25", "javac-25-release-8", "ecj")


def compiler_command(name: str) -> list[str | Path]:
    """Return the start of the command that runs one of `COMPILERS`."""
    quiet = ["-nowarn", "-proc:none", "-encoding", "ISO-8859-1"]
    if name == "ecj":
        return [find_jdk().tool("java"), "-XX:TieredStopAtLevel=1", "-jar", fetch(ECJ), "-25", *quiet]
    _, version, *release = name.split("-")
    jdk = next((each for each in installed_jdks() if each.version[0] == int(version)), None)
    if jdk is None or not jdk.tool("javac").is_file():
        raise MissingJdkError(f"no JDK {version} was found: install one, or set JAVA_HOME_{version}")
    target = ["--release", release[-1]] if release else []
    return [jdk.tool("javac"), "-J-XX:TieredStopAtLevel=1", "-Xmaxerrs", "9999", *target, *quiet]
