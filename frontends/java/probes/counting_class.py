"""Fills in `counting_class.txt`: the Java class that holds a file's counters at run time, and writes them out.

Each rewritten file ends with a copy of its own. The template explains how it works.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

COUNTING_CLASS_PREFIX = "$Cfgprob"
COUNTERS = "Counts"  # the class inside the counting class that probes call
PINNED_LOADER_FILE = ".class-loader-kept"  # appears among the count files if the writer keeps a class loader alive
_PLACEHOLDER = re.compile(r"@([A-Z]+)@")


def digest(text: str) -> str:
    """Return 16 hexadecimal digits that change with the text."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def name_counting_class(path: str, text: str) -> str:
    """Return a name that the counting class of no other file in the package has.

    Saved work folders are searched for classes of this name, so it must stay the same in later versions.
    """
    return COUNTING_CLASS_PREFIX + digest(path + text)[:10]


def write_counting_class(name: str, *, is_member: bool, size: int, key: str, folder: str) -> str:
    """Return the class on one line. It has `size` counters, and writes them under `key` into `folder` by default."""
    values = {
        "OWNER": name,
        "MODIFIERS": "static final" if is_member else "final",
        "SIZE": str(size),
        "KEY": key,
        # The name of the one thread that writes for all of a recording's files. Another version has another thread.
        "WRITER": f"cfgprob {digest(folder + _template())}",
        "PINNED": PINNED_LOADER_FILE,
        "FOLDER": _escape(folder),
    }
    return " " + _PLACEHOLDER.sub(lambda match: values[match[1]], _template())


@cache
def _template() -> str:
    lines = Path(__file__).with_name("counting_class.txt").read_text("utf-8").splitlines()
    return " ".join(line.strip() for line in lines if not line.lstrip().startswith("//"))


def _escape(text: str) -> str:
    """Spell a text for a Java string literal. It is all ASCII, so that it fits a file of any encoding."""
    data = text.encode("utf-16-be", "surrogatepass")
    return "".join(_escape_unit(int.from_bytes(data[at : at + 2])) for at in range(0, len(data), 2))


def _escape_unit(unit: int) -> str:
    character = chr(unit)
    if character > "~":
        return f"\\u{unit:04x}"
    if character < " " or character in '"\\':
        return f"\\{unit:03o}"  # In octal, because javac would read a Unicode escape as the character itself.
    return character
