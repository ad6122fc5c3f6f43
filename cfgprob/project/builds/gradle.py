"""Reads the modules of a Gradle build, and the source folders of each, from its scripts.

A script is a program, so only what it spells out can be read. If the settings compute their modules, every folder
that looks like one counts. If a script computes a source folder, the usual ones count.
"""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cfgprob.frontends.problems import Problem
from cfgprob.project.builds.modules import (
    GRADLE_SCRIPTS,
    GRADLE_SETTINGS,
    Module,
    has_any,
    join,
    possible_modules,
    usual_module,
)
from cfgprob.project.builds.scripts import Statement, Word, names_in, read_script, split_at, strings_in
from cfgprob.project.files import show_path

# The words that may stand around paths without changing what they mean.
_PLAIN = frozenset(
    {",", "=", "+=", "+", "listOf", "setOf", "arrayOf", "mutableListOf", "mutableSetOf", "emptyList", "String"}
    | {"file", "files", "new", "File", "project", "projectDir", "layout", "projectDirectory", "dir", "as", "Set"}
    | {"rootDir", "rootProject", "settingsDir"}
)
# The words that may stand between `sourceSets` and the name of a source set.
_LOOKUPS = frozenset({"getByName", "named", "get", "getAt", "val", "create", "register", "maybeCreate", "SourceSet"})
_MAIN_SET = re.compile(r"main|MAIN_SOURCE_SET_NAME|(java|main)\d+")
_VARIABLE = re.compile(r"\$\{([^{}]*)\}|\$(\w+(?:\.(?:projectDir|rootDir))?)")


def read_gradle(top: Path, outer: tuple[str, ...] = ()) -> list[Module]:
    """Return the modules of the build in this folder. `outer` has the real paths of the builds that include it."""
    settings = _read_first(top, *GRADLE_SETTINGS)
    products, logic = _included_builds(top, settings)
    listed, is_complete = _listed_modules(top, settings)
    folders = {top: ":"} | listed
    if not is_complete:
        for folder in _find_modules(top, logic):
            folders.setdefault(folder, ":" + ":".join(folder.relative_to(top).parts))

    conventions = _find_conventions([top / "buildSrc", *logic])
    scripts = {folder: _read_build_script(folder, top, conventions) for folder in folders}
    modules = []
    for folder, name in folders.items():
        statements = []
        for owner in (*reversed(folder.parents), folder):
            statements += [each for each in scripts.get(owner, ()) if _applies(each, name, is_own=owner == folder)]
        modules.append(_describe(folder, top, statements))
    outer = (*outer, os.path.realpath(top))
    for included in products:
        if os.path.realpath(included) not in outer:
            modules += read_gradle(included, outer)
    return modules


def _read_first(folder: Path, *names: str) -> list[Statement]:
    for name in names:
        with suppress(OSError, ValueError):
            return read_script(folder / name)
    return []


def _included_builds(top: Path, settings: list[Statement]) -> tuple[list[Path], list[Path]]:
    """Return the included builds that are part of the product, and those that only hold the build's own plugins."""
    products: list[Path] = []
    logic: list[Path] = []
    for statement in settings:
        if found := split_at(statement, "includeBuild"):
            before, _, arguments = found
            for folder in _read_paths(arguments, top, top, {})[0][:1]:
                is_logic = "pluginManagement" in before or _makes_plugins(folder)
                (logic if is_logic else products).append(folder)
    return products, logic


def _makes_plugins(build: Path) -> bool:
    scripts = [_read_first(folder, *GRADLE_SCRIPTS) for folder in (build, *possible_modules(build))]
    words = {word.text for script in scripts for statement in script for word in statement}
    return not words.isdisjoint(("kotlin-dsl", "groovy-gradle-plugin", "java-gradle-plugin"))


def _listed_modules(top: Path, settings: list[Statement]) -> tuple[dict[Path, str], bool]:
    """Return the name of each listed module by its folder, and whether the settings can have no others."""
    folders: dict[str, Path] = {}
    is_complete = True
    for statement in settings:
        if found := split_at(statement, "include", "includeFlat"):
            _, verb, arguments = found
            is_complete &= names_in(arguments) <= {",", "listOf"} and "$" not in "".join(strings_in(arguments))
            for name in strings_in(arguments):
                parts = name.strip(":").split(":")
                for length in range(1, len(parts) + 1):  # Including a:b includes a too.
                    base = top if verb == "include" else top.parent
                    folders.setdefault(_full_name(":".join(parts[:length])), join(base, "/".join(parts[:length])))
        elif found := split_at(statement, "projectDir", "setProjectDir"):
            before, _, arguments = found
            paths, is_plain = _read_paths(arguments, top, top, {})
            if is_plain and len(paths) == 1 and before and _full_name(before[-1]) in folders:
                folders[_full_name(before[-1])] = paths[0]
            else:
                is_complete = False
        elif {"apply", "from"} <= names_in(statement):
            is_complete = False
    if not folders and not os.path.isdir(top / "src"):  # A plugin may be finding the modules.
        is_complete = False
    return {folder: name for name, folder in folders.items()}, is_complete


def _full_name(name: str) -> str:
    return ":" + name.lstrip(":")


def _find_modules(folder: Path, logic: list[Path]) -> Iterator[Path]:
    """Yield the folders below this one that look like modules. One with settings is a build of its own."""
    for child in possible_modules(folder):
        if child not in logic and not has_any(child, *GRADLE_SETTINGS):
            if os.path.isdir(child / "src") or has_any(child, *GRADLE_SCRIPTS):
                yield child
            yield from _find_modules(child, logic)


def _find_conventions(builds: list[Path]) -> dict[str, Path]:
    """Return the scripts that modules can apply as plugins, by the plugin's id."""
    scripts = {}
    for build in builds:
        for pattern in ("src/main/*/*.gradle*", "*/src/main/*/*.gradle*"):
            scripts.update({path.name.rpartition(".gradle")[0]: path for path in build.glob(pattern)})
    return scripts


def _read_build_script(folder: Path, top: Path, conventions: dict[str, Path]) -> list[Statement]:
    """Return the statements of a module's script, with those of the scripts that it applies in their places."""
    statements = []
    applied = set()
    pending = _read_first(folder, *GRADLE_SCRIPTS, f"{folder.name}.gradle", f"{folder.name}.gradle.kts")[::-1]
    while pending:
        statement = pending.pop()
        statements.append(statement)
        if found := split_at(statement, "apply", "plugins"):
            before, _, arguments = found
            paths = [conventions[word.text] for word in arguments if word.text in conventions]
            if "from" in names_in(arguments):
                paths += _read_paths(arguments, folder, top, {})[0]
            for path in paths:
                if path not in applied:
                    applied.add(path)
                    head = statement[: len(before)]
                    pending += [head + each for each in reversed(_read_first(path.parent, path.name))]
    return statements


def _applies(statement: Statement, name: str, is_own: bool) -> bool:
    """Tell whether a statement is about a module. It is from the module's own script, or else from one above it."""
    first = statement[0].text
    if first == "project" and len(statement) > 1 and statement[1].is_string:
        return _full_name(statement[1].text) == name
    if first == "subprojects" or [word.text for word in statement[:2]] == ["configure", "subprojects"]:
        return not is_own
    return is_own or first == "allprojects"


def _describe(folder: Path, top: Path, statements: list[Statement]) -> Module:
    module = usual_module(folder)
    variables: dict[str, str] = {}
    for statement in statements:
        texts = [word.text for word in statement]
        if texts[-2:-1] == ["="] and len(texts) > 2 and statement[-1].is_string:
            variables[texts[-3]] = texts[-1]
        if (found := split_at(statement, "encoding", "setEncoding")) and _is_about_compiling(found[0]):
            values = [word.text if word.is_string else variables.get(word.text) for word in found[2]]
            module.encoding = next(filter(None, values), module.encoding)
        if found := split_at(statement, "srcDir", "srcDirs", "setSrcDirs"):
            _set_folders(module, top, found, variables)
    return module


def _is_about_compiling(before: list[str]) -> bool:
    return "options" in before and not {"JavaCompile", "compileJava"}.isdisjoint(before)


def _set_folders(module: Module, top: Path, found: tuple[list[str], str, Statement], variables: dict[str, str]) -> None:
    """Apply a statement such as `sourceSets.main.java.srcDirs = ['src']`, which has been split at its verb."""
    before, verb, arguments = found
    if "sourceSets" not in before or "=" in before:  # After `=`, the folders are only being read.
        return
    subject = [text for text in before[before.index("sourceSets") + 1 :] if text not in _LOOKUPS]
    paths, is_plain = _read_paths(arguments, module.folder, top, variables)
    if not subject or "resources" in subject:
        return
    if not _MAIN_SET.fullmatch(subject[0]):
        module.others += paths
        return
    replaces = verb == "setSrcDirs" or arguments[:1] == [Word("=")]
    if replaces and "java" in subject and not subject[0][-1].isdigit():
        if is_plain:
            module.sources = usual_module(module.folder).sources[1:]
        elif not paths:
            message = "its build computes its source folders, so the usual ones are assumed. "
            remedy = "If sources are missed, list them under `sources` in cfgprob.yaml"
            module.problems.append(Problem(show_path(module.folder), None, message + remedy))
    module.sources += paths


def _read_paths(arguments: Statement, folder: Path, top: Path, variables: dict[str, str]) -> tuple[list[Path], bool]:
    """Return the paths that some arguments spell out, and whether the arguments hold nothing else."""
    known = variables | dict.fromkeys(("projectDir", "project.projectDir", "layout.projectDirectory"), str(folder))
    known |= dict.fromkeys(("rootDir", "project.rootDir", "rootProject.projectDir", "rootProject.rootDir"), str(top))
    known |= {"settingsDir": str(top), "buildDir": str(folder / "build"), "project.buildDir": str(folder / "build")}
    paths = []
    is_plain = True
    base = folder  # what the next string is relative to, as in `new File(rootDir, 'lib')`
    for word in arguments:
        if word.is_string or (word.text in variables and word.text not in _PLAIN):
            written = word.text if word.is_string else variables[word.text]
            written = _VARIABLE.sub(lambda found: known.get(found[1] or found[2], found[0]), written)
            if "$" in written.replace(str(top), ""):
                is_plain = False
            else:
                paths.append(join(base, written))
            base = folder
        elif word.text in ("rootDir", "rootProject"):
            base = top
        elif word.text in ("buildDir", "buildDirectory"):
            base = folder / "build"
        elif word.text not in _PLAIN:
            is_plain = False
    return paths, is_plain
