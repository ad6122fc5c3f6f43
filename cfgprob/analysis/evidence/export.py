"""Reports to one profile, which names branches by their text and so outlives edits."""

from collections.abc import Iterable

from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.importers.exporting import export_method


class Export(Question[list[MethodProfile]]):
    def answer(self, files: list[SolvedFile]) -> list[list[MethodProfile]]:
        return [
            [
                exported
                for method in file.methods
                if (exported := export_method(file.flows.source, method.flow, method.weights.facts))
            ]
            for file in files
        ]


def join_methods(files: Iterable[list[MethodProfile]], path: str) -> tuple[Profile, list[Problem]]:
    """Sorted by name. A profile cannot tell namesakes in two modules apart, so those that differ are left out."""
    methods: dict[str, MethodProfile] = {}
    doubled: set[str] = set()
    for method in (each for file in files for each in file):
        if methods.setdefault(method.name, method) != method:
            doubled.add(method.name)
    remedy = "import each module's report on its own"
    problems = [Problem(path, None, f"{name} is in two files, so it is left out: {remedy}") for name in sorted(doubled)]
    return Profile(path, False, [methods[name] for name in sorted(methods.keys() - doubled)]), problems
