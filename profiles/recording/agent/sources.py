"""The sources that a recording is for, and which of them a class comes from.

A class file names only its package and its source's file name. Together they are its *source name*, such as
shop/Cart.java. Two modules may each have a file of that name, and then the place of the class has to decide.
"""

from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from cfgprob.frontends.java import JavaSource, read_package
from cfgprob.frontends.java.probes import is_test
from cfgprob.profiles.recording.choice import Choice
from cfgprob.profiles.recording.reading import read_sources


class ChosenSources:
    def __init__(self, root: Path, choice: Choice, *, is_copy: bool = False) -> None:
        self.root = root
        self.skipped = choice.skipped
        chosen = read_sources(root, choice.paths, choice.encoding, only_inside=is_copy)
        others = read_sources(root, set(choice.around) - chosen.texts.keys(), choice.encoding, only_inside=is_copy)
        self.problems = chosen.problems
        self.texts = others.texts | chosen.texts
        self.source_names: dict[str, str] = {}  # by path, for the files to count
        self.paths_named: dict[str, list[str]] = {}  # by source name, for all files
        for path, text in self.texts.items():
            source = JavaSource(path, text)
            name = PurePosixPath(*read_package(source).split("."), PurePosixPath(path).name).as_posix()
            self.paths_named.setdefault(name, []).append(path)
            if path in chosen.texts and (choice.tests or not is_test(source)):
                self.source_names[path] = name

    def find_owner(self, source_name: str, places: Iterable[Path]) -> str | None:
        """Return the file that a class was compiled from, given the jars and folders that hold it, or None if unclear.

        Of two files with one source name, it is the one nearer to those places. So tax/target/classes belongs to
        tax/src/main/java/shop/Cart.java, and not to till/src/main/java/shop/Cart.java.
        """
        paths = self.paths_named[source_name]
        if len(paths) == 1:
            return paths[0]
        owners = {self._find_nearest(paths, place) for place in places}
        return owners.pop() if len(owners) == 1 else None

    def _find_nearest(self, paths: list[str], place: Path) -> str | None:
        """Count, for each file, the folders above it that hold the place too."""
        shared = {path: sum(map(place.is_relative_to, (self.root / path).parents)) for path in paths}
        nearest = [path for path in paths if shared[path] == max(shared.values())]
        return nearest[0] if len(nearest) == 1 else None
