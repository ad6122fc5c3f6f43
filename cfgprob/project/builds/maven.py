"""Reads the modules of a Maven build, and the source folders of each, from its `pom.xml` files.

A POM inherits from its parent if that is on disk. Every profile counts as active, since any of them may be built.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.project.builds.modules import POM, Module, has_any, join, possible_modules, usual_module
from cfgprob.project.files import show_path

_PROPERTY = re.compile(r"\$\{([^${}]+)\}")
_HTML_ENTITY = re.compile(r"&(?!(?:lt|gt|amp|quot|apos);)\w+;")  # Maven accepts these, as in a developer's name.
_MOST_EXPANSIONS = 10  # Properties may refer to one another in a circle.
_LONGEST_VALUE = 4096  # No path is longer.
_COMPILER = "maven-compiler-plugin"
_HELPER = "build-helper-maven-plugin"
_REMEDY = "If sources are missed, list them under `sources` in cfgprob.yaml"


def read_maven(top: Path) -> list[Module]:
    """Return the module in this folder, and all those that it lists, directly or not."""
    reader = _Reader(top)
    modules = []
    seen = set()
    pending = [top / POM]
    while pending:
        path = pending.pop()
        if os.path.realpath(path) not in seen:
            seen.add(os.path.realpath(path))
            module, children = reader.read(path)
            modules.append(module)
            pending += reversed(children)
    return modules


class _Reader:
    """Reads the POMs of one build, each only once."""

    def __init__(self, top: Path) -> None:
        self._top = top
        self._parsed: dict[Path, Element] = {}

    def read(self, path: Path) -> tuple[Module, list[Path]]:
        """Return a POM's module, and the POMs of the modules that it lists."""
        module = usual_module(path.parent)
        try:
            pom = _Pom(path, self._lineage(path), self._top)
        except InputError as error:
            module.problems.append(error.problem)
            return module, _poms_below(path.parent)
        pom.describe(module)
        children = pom.children()
        module.problems += pom.problems
        return module, children

    def _lineage(self, path: Path) -> list[Element]:
        """Return a POM, its parent, that one's parent and so on, as far as they are on disk."""
        lineage = [self._parse(path)]
        while (reference := lineage[-1].find("parent")) is not None:
            path = _pom_at(join(path.parent, reference.findtext("relativePath", "..").strip()))
            try:
                parent = self._parse(path)
            except InputError:  # Maven would fetch it from a repository.
                break
            wanted = _text(reference, "artifactId")
            if parent in lineage or (wanted and wanted != _text(parent, "artifactId")):
                break
            lineage.append(parent)
        return lineage

    def _parse(self, path: Path) -> Element:
        if path not in self._parsed:
            shown = show_path(path)
            try:
                root = fromstring(_HTML_ENTITY.sub("?", decode(path.read_bytes(), shown)).lstrip())
            except (OSError, ParseError) as error:
                cause = error.strerror if isinstance(error, OSError) else error
                message = f"cannot be read ({cause}), so the usual folders are assumed. {_REMEDY}"
                raise InputError(shown, None, message) from None
            for element in root.iter():
                element.tag = element.tag.rpartition("}")[2]  # This drops the namespace.
            self._parsed[path] = root
        return self._parsed[path]


class _Pom:
    """One POM with what it inherits. `problems` gathers what could not be understood."""

    def __init__(self, path: Path, lineage: list[Element], top: Path) -> None:
        self.problems: list[Problem] = []
        self._path = path
        self._own = lineage[0]
        # All that can hold settings. The first that has a setting decides it.
        self._sections = [*lineage, *(profile for pom in lineage for profile in pom.iterfind("profiles/profile"))]
        self._properties = {"maven.multiModuleProjectDirectory": str(top), "project.rootDirectory": str(top)}
        for section in reversed(self._sections):
            self._properties.update((each.tag, _text(each, ".")) for each in section.iterfind("properties/*"))
        self._properties.update(dict.fromkeys(("basedir", "project.basedir", "pom.basedir"), str(path.parent)))
        self._properties["project.artifactId"] = _text(self._own, "artifactId")
        self._properties["project.build.directory"] = self._setting("build/directory") or "target"
        self._properties["project.build.sourceDirectory"] = self._setting("build/sourceDirectory") or "src/main/java"

    def describe(self, module: Module) -> None:
        """Correct a module that has the usual folders by what this POM says."""
        if written := self._setting("build/sourceDirectory"):
            module.sources[:1] = self._required_folder(written, "sourceDirectory") or module.sources[:1]
        main, tests = self._added_folders()
        module.sources += self._folders(main)
        module.others += self._folders([*tests, self._setting("build/testSourceDirectory")])
        output = self._folders(["${project.build.directory}"])
        module.others += output
        module.sources = [each for each in module.sources if not any(map(each.is_relative_to, output))]

        encodings = [_text(plugin, "configuration/encoding") for plugin in self._plugins(_COMPILER)]
        encodings += ["${project.build.sourceEncoding}", "${maven.compiler.encoding}"]
        module.encoding = next(filter(None, map(self._expand, encodings)), None)

    def children(self) -> list[Path]:
        """Return the POMs of the modules that this one lists. Maven 4 calls them subprojects."""
        listed = []
        for section in (self._own, *self._own.iterfind("profiles/profile")):
            listed += _texts(section, "modules/module") + _texts(section, "subprojects/subproject")
        finds_its_own = _text(self._own, "packaging") == "pom" and _text(self._own, "modelVersion") > "4.0.0"
        if not listed and finds_its_own:
            return _poms_below(self._path.parent)
        poms = [_pom_at(folder) for written in listed for folder in self._required_folder(written, "module")]
        # A module may be missing from a sparse checkout. One under src/it is a project that a test builds.
        tests = [self._path.parent / "src/it", self._path.parent / "src/test"]
        return [pom for pom in poms if os.path.isfile(pom) and not any(map(pom.is_relative_to, tests))]

    def _added_folders(self) -> tuple[list[str], list[str]]:
        """Return the further folders of main sources, and those of tests, as they are written."""
        main: list[str] = []
        tests: list[str] = []
        for plugin in self._plugins(_HELPER):
            for execution in plugin.iterfind("executions/execution"):
                written = _texts(execution, "configuration/sources/*") or _texts(plugin, "configuration/sources/*")
                goals = _texts(execution, "goals/goal")
                if "add-source" in goals:
                    main += written
                elif "add-test-source" in goals:
                    tests += written
        for plugin in self._plugins(_COMPILER):
            for execution in (plugin, *plugin.iterfind("executions/execution")):
                is_for_tests = any("testCompile" in each for each in _texts(execution, "goals/goal"))
                chosen = tests if is_for_tests or _text(execution, "id") == "default-testCompile" else main
                chosen += _texts(execution, "configuration/compileSourceRoots/*")
        for section in self._sections:
            for source in section.iterfind("build/sources/source"):  # This is Maven 4's way.
                is_main = _text(source, "scope") in ("", "main") and _text(source, "lang") in ("", "java")
                chosen = main if is_main else tests
                chosen.append(_text(source, "directory"))
                if is_main and not _text(source, "directory") and _text(source, "module"):
                    main.append(f"src/{_text(source, 'module')}/main/java")
        return main, tests

    def _plugins(self, name: str) -> Iterator[Element]:
        for section in self._sections:
            for place in ("build/plugins/plugin", "build/pluginManagement/plugins/plugin"):
                yield from (plugin for plugin in section.iterfind(place) if _text(plugin, "artifactId") == name)

    def _setting(self, place: str) -> str:
        return next(filter(None, (_text(section, place) for section in self._sections)), "")

    def _folders(self, written: list[str]) -> list[Path]:
        return [join(self._path.parent, each) for each in map(self._expand, written) if each]

    def _required_folder(self, written: str, element: str) -> list[Path]:
        """Return the one folder that is meant, or else none and note a problem."""
        folders = self._folders([written])
        if not folders:
            message = f"the {element} `{written}` has a property that no POM here sets. {_REMEDY}"
            self.problems.append(Problem(show_path(self._path), None, message))
        return folders

    def _expand(self, text: str) -> str | None:
        """Replace each `${name}` by its value. Return None if one has no value."""
        for _ in range(_MOST_EXPANSIONS):
            text = _PROPERTY.sub(lambda found: self._properties.get(found[1], found[0]), text)
            if len(text) > _LONGEST_VALUE:
                return None
        return None if "${" in text else text


def _text(element: Element, place: str) -> str:
    return element.findtext(place, "").strip()


def _texts(element: Element, place: str) -> list[str]:
    return [text for each in element.iterfind(place) if (text := _text(each, "."))]


def _pom_at(path: Path) -> Path:
    """A module or a parent may be given by its folder or by its file."""
    return path if os.path.isfile(path) else path / POM


def _poms_below(folder: Path) -> list[Path]:
    return [child / POM for child in possible_modules(folder) if has_any(child, POM)]
