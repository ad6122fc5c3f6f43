"""Finds out which source files the user's command has compiled with their counters.

A file without counts has not run only if it was compiled. `mvn -pl till test` compiles one module, and takes the others
from the local repository. Their code may run without counters, so nothing is known of it, which is not `calls: 0`.
"""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from cfgprob.frontends.java import JavaSource, read_package
from cfgprob.frontends.java.probes import COUNTING_CLASS_PREFIX, name_counting_class

_find_counting_class = re.compile(rf"{re.escape(COUNTING_CLASS_PREFIX)}[0-9a-f]+(?=\.class$)").search


def list_counting_classes(folder: Path) -> set[str]:
    """Return the names of the counting classes that have a class file somewhere in a folder."""
    return {found[0] for _, _, names in os.walk(folder) for name in names if (found := _find_counting_class(name))}


def find_uncompiled(texts: Mapping[str, str], ran: Collection[str], folder: Path) -> list[str]:
    """Return the paths, out of `texts`, of the files that are not known to have been compiled in the folder.

    The class files may be out of sight: in memory, outside the copy, or cleaned away. That shows when a file that `ran`
    has none. The other files of its source folder are then taken to have been compiled with it.
    """
    classes = list_counting_classes(folder)
    unseen = [path for path, text in texts.items() if name_counting_class(path, text) not in classes]
    built_elsewhere = {_source_folder(path, texts[path]) for path in unseen if path in ran}
    return [path for path in unseen if _source_folder(path, texts[path]) not in built_elsewhere]


def _source_folder(path: str, text: str) -> str:
    """Return tax/src/main/java for tax/src/main/java/shop/Vat.java, if that is in the package `shop`."""
    folder = "/" + path.rpartition("/")[0]
    package = read_package(JavaSource(path, text))
    return folder.removesuffix("/" + package.replace(".", "/")).strip("/")
