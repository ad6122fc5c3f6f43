"""The ways in which a profile may spell the name of a method."""

import re

_PARAMETERS = re.compile(r"\(([^()]*)\)")


_NOT_IN_SHORT_NAME = re.compile(r"\([^()]*\)|#\d+|\s+")


_TYPE_ARGUMENTS = re.compile(r"<[^<>]*>")


_CONSTRUCTOR = re.compile(r"(?<![^.])([^.]+)\.\1(?=\.|$)")


def short_name(name: str) -> str:
    """What all spellings of a method's name share: it has no parameters, and dots for every kind of nesting."""
    return _CONSTRUCTOR.sub(r"\1.<init>", _NOT_IN_SHORT_NAME.sub("", name).replace("$", "."))


def parameters_fit(written: str, identifier: str) -> bool:
    """A name may give all of an id's parameter lists, or only the first or last ones."""
    given, actual = _parameters(written), _parameters(identifier)
    return not given or given in (actual[: len(given)], actual[-len(given) :])


def _parameters(name: str) -> list[list[str]]:
    lists = []
    for text in _PARAMETERS.findall(name):
        count = 1
        while count:
            text, count = _TYPE_ARGUMENTS.subn("", text)
        types = re.sub(r"\s+(?=\[)", "", text.replace("...", "[] ")).replace("$", ".").split(",")
        lists.append([each.split()[0].rpartition(".")[2] for each in types if each.strip()])
    return lists
