"""Proposes a project's first `cfgprob.yaml`, from what its build files say."""

import os
from codecs import lookup
from pathlib import Path

from msgspec import Struct

from cfgprob.frontends.problems import InputError, Problem, error_without_file
from cfgprob.profiles.format.writing import quote
from cfgprob.profiles.loading import load_evidence
from cfgprob.project.builds.layout import Layout, find_layout
from cfgprob.project.configuration import NAME, check_encoding
from cfgprob.project.files import show_path
from cfgprob.project.patterns import escape

_PROFILE_NAMES = ("profile.yaml", "profile.yml")
_PYTHON_ENCODINGS = {"windows-31j": "cp932", "ms874": "cp874", "windows-874": "cp874"}  # by their names in Java


class Proposal(Struct):
    """The settings for a new `cfgprob.yaml`. Its paths are relative to `folder`."""

    folder: Path  # where the file belongs
    sources: list[str]
    exclude: list[str]
    encoding: str | None
    profile: str | None
    problems: list[Problem]  # what could not be taken over

    def write(self) -> str:
        lines = ["version: 1", "", "# Add new modules here, or remove `sources` to have the build read on every run."]
        lines += ["sources:", *(f"  - {quote(path)}" for path in self.sources)]
        if self.exclude:
            lines += ["exclude:", *(f"  - {quote(pattern)}" for pattern in self.exclude)]
        if self.encoding:
            lines.append(f"encoding: {quote(self.encoding)}")
        if self.profile:
            lines += ["", f"profiles: [{self.profile}]"]
        else:
            lines += ["", "# Once `cfgprob record` has written it:", f"# profiles: [{_PROFILE_NAMES[0]}]"]
        return "\n".join(lines) + "\n"


def propose(here: Path) -> Proposal:
    """Return the settings for the project that an absolute folder is in. Raises `InputError` if it has no sources."""
    layout = find_layout(here)
    folder = _choose_folder(here, layout.top)
    layout = layout.seen_from(folder)
    if not layout.sources:
        message = (
            "no main sources of a Maven or Gradle build are here: run this in such a project, "
            f"or write a {NAME} yourself, with a line such as `sources: [src]`"
        )
        raise error_without_file(". ".join([message, *map(str, layout.problems[:1])]))
    problems = layout.problems
    sources = [Path(os.path.relpath(each, folder)).as_posix() for each in layout.sources]
    left_out = [each.relative_to(folder).as_posix() for each in layout.left_out if each.is_relative_to(folder)]
    exclude = [f"/{escape(each)}/" for each in left_out]
    encoding = _choose_encoding(layout, problems)
    return Proposal(folder, sources, exclude, encoding, _find_profile(folder, problems), problems)


def _choose_folder(here: Path, top: Path) -> Path:
    """Return the top of the build, unless the search for a cfgprob.yaml would end before it gets there."""
    for folder in (here, *here.parents):
        if folder == top or os.path.lexists(folder / NAME) or os.path.exists(folder / ".git"):
            return folder
    return top


def _choose_encoding(layout: Layout, problems: list[Problem]) -> str | None:
    """Return the encoding that the modules agree on. Where they do not, detecting it for each file does less harm."""
    stated = {
        module.encoding.lower(): module.encoding for module in layout.modules if module.sources and module.encoding
    }
    names = [_PYTHON_ENCODINGS.get(key, name) for key, name in stated.items()]
    try:
        for name in names:
            check_encoding(name)
    except InputError:
        problems.append(Problem("", None, f"the build's encoding `{name}` is unknown, so each file's will be detected"))
        return None
    if len({lookup(name).name for name in names}) > 1:
        message = f"the modules differ in their encodings ({', '.join(names)}), so each file's will be detected"
        problems.append(Problem("", None, message))
        return None
    return names[0] if names else None


def _find_profile(folder: Path, problems: list[Problem]) -> str | None:
    for name in _PROFILE_NAMES:
        if os.path.isfile(folder / name):
            try:
                load_evidence(show_path(folder / name))
            except InputError as error:  # It may well be another tool's file.
                problems.append(Problem("", None, f"{name} is not listed, as it is no usable profile: {error}"))
            else:
                return name
    return None
