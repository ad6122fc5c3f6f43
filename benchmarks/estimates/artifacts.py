"""The projects of the corpus, and their jars, which Maven fetches."""

import subprocess
import tomllib
from collections.abc import Iterable
from pathlib import Path

from msgspec import Struct, convert

from benchmarks.jdk import cache_folder

HERE = Path(__file__).parent
CACHE = cache_folder() / "estimates"
_COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy"


class Subject(Struct, forbid_unknown_fields=True):
    """One project. projects.toml says what the fields mean."""

    name: str
    family: str
    workload: str = "UnitTests"
    sources: list[str] = []
    needs: list[str] = []
    module: str = ""
    tests: bool = False

    @property
    def folder(self) -> Path:
        return CACHE / "projects" / self.name

    @property
    def source_jars(self) -> list[str]:
        return [f"{each}:jar:sources" for each in self.sources]


def read_subjects() -> list[Subject]:
    listed = tomllib.loads((HERE / "projects.toml").read_text())
    return [convert({"name": name, "family": name, **fields}, Subject) for name, fields in listed.items()]


def jar(artifact: str) -> Path:
    return CACHE / "jars" / (artifact.replace(":", "_") + ".jar")


def fetch(artifacts: Iterable[str]) -> None:
    """Each is `group:name:version`, with `:jar:classifier` if it has one. One run of Maven gets the missing ones."""
    items = "".join(_item(each) for each in sorted(set(artifacts)) if not jar(each).is_file())
    if not items:
        return
    CACHE.mkdir(parents=True, exist_ok=True)
    (CACHE / "pom.xml").write_text(
        "<project><modelVersion>4.0.0</modelVersion><groupId>corpus</groupId><artifactId>corpus</artifactId>"
        "<version>1</version><build><plugins><plugin><artifactId>maven-dependency-plugin</artifactId>"
        f"<configuration><outputDirectory>jars</outputDirectory><artifactItems>{items}</artifactItems>"
        "</configuration></plugin></plugins></build></project>"
    )
    subprocess.run(["mvn", "--batch-mode", "--quiet", _COPY], cwd=CACHE, check=True)


def _item(artifact: str) -> str:
    tags = zip(("groupId", "artifactId", "version", "type", "classifier"), artifact.split(":"), strict=False)
    fields = "".join(f"<{tag}>{value}</{tag}>" for tag, value in tags)
    return f"<artifactItem>{fields}<destFileName>{jar(artifact).name}</destFileName></artifactItem>"
