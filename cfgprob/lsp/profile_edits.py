"""Writes what the user says of a branch into a profile that the project reads, making one if there is none."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import InputError
from cfgprob.frontends.sites import Condition
from cfgprob.lsp.documents import Analysis, Documents
from cfgprob.lsp.yaml_edits import Addition, add, replace_pair
from cfgprob.profiles.format.model import Profile, ProfileEntry
from cfgprob.profiles.format.names import short_name
from cfgprob.profiles.format.reading import read_profile
from cfgprob.profiles.format.writing import quote, write_entry
from cfgprob.profiles.format.yaml_nodes import Value
from cfgprob.profiles.importers.parsing import is_xml
from cfgprob.profiles.matching.methods import ProfileEvidence, choose_overloads
from cfgprob.profiles.matching.sites import Sites
from cfgprob.project.configuration import NAME
from cfgprob.project.files import show_path

CHOICES = {
    "probability": ("0.1%", "1%", "10%", "50%", "90%", "99%"),
    "iterations": ("1", "2", "5", "10", "100", "1000"),
}
_REPLACED = ("probability", "counts", "iterations", "skipped", "entries", "basis")
_EMPTY = "version: 1\n"


class Wish(Struct):
    """The argument of the command. An editor that can ask for text adds the `value`."""

    uri: str
    method: str
    when: str
    key: str
    nth: int | None = None
    value: str | None = None


class Change(NamedTuple):
    path: str
    before: str | None  # None for a new file
    after: str


def plan_changes(documents: Documents, wish: Wish, value: str, folders: Sequence[str]) -> list[Change]:
    """`folders` are the workspace's. The profile comes first."""
    analysis, document = documents.analyse(wish.uri), documents.java.get(wish.uri)
    if not (analysis and document and document.path):
        raise InputError("", None, "the Java file is not open any more: open it and try again")
    flow, branch = _find_branch(analysis, wish)
    written = Value("", 0, value)
    if wish.key == "iterations":
        entry = ProfileEntry("", None, wish.when, wish.nth, iterations=written.number(wish.key))
    else:
        entry = ProfileEntry("", None, wish.when, wish.nth, probability=written.probability(wish.key))
    settings, changes = analysis.settings, []
    if settings.path and not settings.configuration.root:
        raise InputError("", None, f"mend the configuration first: {settings.problems[0]}")
    stated = [each for each in settings.configuration.profiles if not _is_report(documents, each)]
    if stated:
        path = stated[-1]  # the last one overrules the others
    else:
        root = settings.configuration.root or _choose_root(Path(document.path), folders)
        path = _choose_name(documents, root)
        before, name = documents.read(str(root / NAME)), os.path.basename(path)
        listed = add(before or _EMPTY, ["profiles"], Addition([f"- {name}"], [name]))
        changes.append(Change(str(root / NAME), before, listed))
    before = documents.read(path)
    text = before if before and before.strip() else _EMPTY
    return [Change(path, before, _set_entry(text, path, analysis.file.flows, flow, branch, entry)), *changes]


def _find_branch(analysis: Analysis, wish: Wish) -> tuple[Flow, Condition]:
    file = analysis.file.flows
    for flow in (each for each in file.flows if each.id == wish.method):
        sites = Sites(file.source, flow)
        for branch in flow.all_branches():
            if isinstance(branch, Condition) and sites.name(branch) == (wish.when, wish.nth):
                return flow, branch
    raise InputError(file.source.path, None, f"`{wish.when}` is no longer in {wish.method}: choose the action again")


def _is_report(documents: Documents, path: str) -> bool:
    return path.lower().endswith(".xml") or is_xml((documents.read(path) or "").encode(errors="replace"))


def _choose_root(file: Path, folders: Sequence[str]) -> Path:
    """One in which a configuration is found from the file."""
    return next((each for each in file.parents if str(each) in folders or (each / ".git").exists()), file.parent)


def _choose_name(documents: Documents, root: Path) -> str:
    """A file that is there already may be of another tool, or left out on purpose."""
    names = (show_path(root / f"profile{f'-{number}' * (number > 1)}.yaml") for number in range(1, 1000))
    return next(name for name in names if documents.read(name) is None)


def _set_entry(text: str, path: str, file: FileFlows, flow: Flow, branch: Condition, entry: ProfileEntry) -> str:
    profile, lines = read_profile(text, path), write_entry(entry)
    key, _, value = lines[-1].strip().partition(": ")
    item = Addition(lines, [{"when": entry.when, **({"nth": entry.nth} if entry.nth else {}), key: value}])
    number, old = _find_method(profile, file, flow), _entry_for(profile, file, flow, branch)
    if number is None:
        changed = add(text, ["methods"], item.under("branches").under(flow.id, quote(flow.id)))
    elif old is None:
        changed = add(text, ["methods", number, "branches"], item)
    else:
        route = ("methods", number, "branches", profile.methods[number].entries.index(old))
        changed = replace_pair(text, route, _REPLACED, Addition([lines[-1].strip()], {key: value}))
    if not _is_as_meant(profile, changed, file, flow, branch, number):
        remedy = f"Write `{key}: {value}` for `{entry.when}` under {flow.id} yourself, and see what is reported"
        raise InputError(path, None, f"is left as it is, as the entry would not apply or would change others. {remedy}")
    return changed


def _find_method(profile: Profile, file: FileFlows, flow: Flow) -> int | None:
    name = short_name(flow.id)
    namesakes = [each for each in file.flows if short_name(each.id) == name]
    for number, method in enumerate(profile.methods):
        if short_name(method.name) == name and choose_overloads(method.name, namesakes) == [flow]:
            return number
    return None


def _entry_for(profile: Profile, file: FileFlows, flow: Flow, branch: Condition) -> ProfileEntry | None:
    facts = ProfileEvidence(profile).match(file).facts.get(flow)
    return facts.branches.get(branch) if facts else None


def _is_as_meant(old: Profile, text: str, file: FileFlows, flow: Flow, branch: Condition, number: int | None) -> bool:
    """The new text is a profile, its entry applies, and no alias has carried the change to another method."""

    def others(profile: Profile) -> list[list[str]]:
        methods = [each for at, each in enumerate(profile.methods[: len(old.methods)]) if at != number]
        return [write_entry(entry) for method in methods for entry in method.entries]

    try:
        new = read_profile(text, old.path)
    except InputError:
        return False
    return _entry_for(new, file, flow, branch) is not None and others(new) == others(old)
