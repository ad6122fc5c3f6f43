"""Works out the edit that states a branch's probability in the project's profile. `server.py` applies it.

If the user sets `order.isEmpty()` to 10%, the profile gains this under the method, and keeps its comments and layout:

    - when: order.isEmpty()
      probability: 10%

A project that has no profile gets a new one, which is listed in its `cfgprob.yaml`.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import InputError, error_without_file
from cfgprob.frontends.sites import Condition
from cfgprob.lsp.documents import Analysis, Documents
from cfgprob.lsp.yaml_edits import Addition, add, replace_pair
from cfgprob.profiles.format.model import Profile, ProfileEntry
from cfgprob.profiles.format.names import file_of, short_name
from cfgprob.profiles.format.reading import read_profile
from cfgprob.profiles.format.writing import quote, write_entry
from cfgprob.profiles.format.yaml_nodes import Value
from cfgprob.profiles.importers.parsing import is_xml
from cfgprob.profiles.matching.methods import ProfileEvidence, choose_overloads
from cfgprob.profiles.matching.sites import Sites
from cfgprob.project.configuration import NAME
from cfgprob.project.files import show_path

# The values that are offered in an editor that cannot ask for text.
CHOICES = {
    "probability": ("0.1%", "1%", "10%", "50%", "90%", "99%"),
    "iterations": ("1", "2", "5", "10", "100", "1000"),
}
# The keys of an existing entry that would contradict the new value.
_REPLACED = ("probability", "counts", "iterations", "skipped", "entries", "basis")
_EMPTY = "version: 1\n"  # how a new profile or configuration starts


class Wish(Struct):
    """What the user wants to set. The editor sends this as the argument of the command."""

    uri: str  # of the Java file
    method: str  # the method's id
    when: str  # the condition's text
    key: str  # "probability", or "iterations" for a loop
    nth: int | None = None  # which of several conditions with that text
    value: str | None = None  # given by an editor that can ask for text


class Change(NamedTuple):
    """The whole text of one file, before and after."""

    path: str
    before: str | None  # None for a new file
    after: str


def plan_changes(documents: Documents, wish: Wish, value: str, folders: Sequence[str]) -> list[Change]:
    """Return the change to the profile, and then any to `cfgprob.yaml`. `folders` are the editor's workspace."""
    analysis = documents.analyse(wish.uri)
    document = documents.java.get(wish.uri)
    if not (analysis and document and document.path):
        raise error_without_file("the Java file is not open any more: open it and try again")
    flow, branch = _find_branch(analysis, wish)
    written = Value("", 0, value)
    if wish.key == "iterations":
        entry = ProfileEntry("", None, wish.when, wish.nth, iterations=written.number(wish.key))
    else:
        entry = ProfileEntry("", None, wish.when, wish.nth, probability=written.probability(wish.key))
    settings = analysis.settings
    changes = []
    if settings.path and not settings.configuration.root:  # There is a cfgprob.yaml, but it could not be read.
        raise error_without_file(f"mend the configuration first: {settings.problems[0]}")
    stated = [each for each in settings.configuration.profiles if not _is_report(documents, each)]
    if stated:
        path = stated[-1]  # the last one overrules the others
    else:
        root = settings.configuration.root or _choose_root(Path(document.path), folders)
        path = _choose_name(documents, root)
        name = os.path.basename(path)
        before = documents.read(str(root / NAME))
        listed = add(before or _EMPTY, ["profiles"], Addition([f"- {name}"], [name]))
        changes.append(Change(str(root / NAME), before, listed))
    before = documents.read(path)
    text = before if before and before.strip() else _EMPTY
    return [Change(path, before, _set_entry(text, path, analysis.file.flows, flow, branch, entry)), *changes]


def _find_branch(analysis: Analysis, wish: Wish) -> tuple[Flow, Condition]:
    file = analysis.file.flows
    for flow in file.flows:
        if flow.id != wish.method:
            continue
        sites = Sites(file.source, flow)
        for branch in flow.all_branches():
            if isinstance(branch, Condition) and sites.name(branch) == (wish.when, wish.nth):
                return flow, branch
    raise InputError(file.source.path, None, f"`{wish.when}` is no longer in {wish.method}: choose the action again")


def _is_report(documents: Documents, path: str) -> bool:
    """Tell whether a listed profile is another tool's coverage report, which is not ours to edit."""
    return path.lower().endswith(".xml") or is_xml((documents.read(path) or "").encode(errors="replace"))


def _choose_root(file: Path, folders: Sequence[str]) -> Path:
    """Return the folder for a new `cfgprob.yaml`: the nearest workspace or repository around the file."""
    return next((each for each in file.parents if str(each) in folders or (each / ".git").exists()), file.parent)


def _choose_name(documents: Documents, root: Path) -> str:
    """Return a path for a new profile. A file that is there already may be another tool's, or left out on purpose."""
    path = show_path(root / "profile.yaml")
    number = 1
    while documents.read(path) is not None:
        number += 1
        path = show_path(root / f"profile-{number}.yaml")
    return path


def _set_entry(text: str, path: str, file: FileFlows, flow: Flow, branch: Condition, entry: ProfileEntry) -> str:
    """Return a profile's text with the entry in it."""
    profile = read_profile(text, path)
    lines = write_entry(entry)
    key, _, value = lines[-1].strip().partition(": ")  # The lines before the last only name the branch.
    naming = {"when": entry.when, "nth": entry.nth} if entry.nth else {"when": entry.when}
    item = Addition(lines, [{**naming, key: value}])
    number = _find_method(profile, file, flow)
    old = _entry_for(profile, file, flow, branch)
    if number is None:  # The profile does not have the method.
        changed = add(text, ["methods"], item.under("branches").under(flow.id, quote(flow.id)))
    elif old is None:  # It has the method, but no entry for this branch.
        changed = add(text, ["methods", number, "branches"], item)
    else:
        route = ("methods", number, "branches", profile.methods[number].entries.index(old))
        changed = replace_pair(text, route, _REPLACED, Addition([lines[-1].strip()], {key: value}))
    if not _is_as_meant(profile, changed, file, flow, branch, number):
        remedy = f"Write `{key}: {value}` for `{entry.when}` under {flow.id} yourself, and see what is reported"
        raise InputError(path, None, f"is left as it is, as the entry would not apply or would change others. {remedy}")
    return changed


def _find_method(profile: Profile, file: FileFlows, flow: Flow) -> int | None:
    """Return the position of the method among the profile's, under whatever spelling of its name."""
    name = short_name(flow.id)
    namesakes = [each for each in file.flows if short_name(each.id) == name]
    paths = ("", ProfileEvidence(profile).path_for(file))
    for number, method in enumerate(profile.methods):
        if file_of(method.name) not in paths:  # It is for another module's class of this name.
            continue
        if short_name(method.name) == name and choose_overloads(method.name, namesakes) == [flow]:
            return number
    return None


def _entry_for(profile: Profile, file: FileFlows, flow: Flow, branch: Condition) -> ProfileEntry | None:
    facts = ProfileEvidence(profile).match(file).facts.get(flow)
    return facts.branches.get(branch) if facts else None


def _is_as_meant(old: Profile, text: str, file: FileFlows, flow: Flow, branch: Condition, number: int | None) -> bool:
    """Check an edited text: it is a profile, the branch has its entry, and the other methods are as they were.

    They may not be, where a YAML alias lets several methods share one list. `number` is the edited method's position.
    """

    def others(profile: Profile) -> list[list[str]]:
        methods = [each for at, each in enumerate(profile.methods[: len(old.methods)]) if at != number]
        return [write_entry(entry) for method in methods for entry in method.entries]

    try:
        new = read_profile(text, old.path)
    except InputError:
        return False
    return _entry_for(new, file, flow, branch) is not None and others(new) == others(old)
