"""Turns a project's evidence into one profile, for `cfgprob profile import`.

A coverage report names branches by line, so an edit above a branch spoils it. A profile names them by their text, and
so stays valid through most edits.
"""

from collections.abc import Iterable
from itertools import chain

from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.importers.exporting import export_method


class ExportProfile(Question[list[MethodProfile]]):
    """Answers with the profile of each method in a file that the evidence has anything on."""

    def answer(self, files: list[SolvedFile]) -> list[list[MethodProfile]]:
        return [_export_file(file) for file in files]


def _export_file(file: SolvedFile) -> list[MethodProfile]:
    exported = [export_method(file.flows.source, method.flow, method.weights.facts) for method in file.methods]
    return [method for method in exported if method]


def join_methods(files: Iterable[list[MethodProfile]], path: str) -> tuple[Profile, list[Problem]]:
    """Join the answers of `ExportProfile` into a profile to be saved at `path`, with its methods sorted by name.

    Two modules may each have a method of the same full name. A profile cannot tell those apart, so if their entries
    differ, both are left out and a problem says so.
    """
    by_name: dict[str, MethodProfile] = {}
    ambiguous: set[str] = set()
    for method in chain.from_iterable(files):
        first = by_name.setdefault(method.name, method)
        if first != method:
            ambiguous.add(method.name)
    remedy = "import each module's report on its own"
    problems = [
        Problem(path, None, f"{name} is in two files, so it is left out: {remedy}") for name in sorted(ambiguous)
    ]
    methods = [by_name[name] for name in sorted(by_name) if name not in ambiguous]
    return Profile(path, False, methods), problems
