"""Reads another tool's findings from SARIF 2.1.0. Sections of that standard are cited by their numbers.

A SARIF *log* has *runs*, one for each time that a tool ran, and each run has *results*, which are its findings.
The log is kept as plain JSON, so that all of it can be written again. Only the members that are read are checked.
"""

import json
import math
import re
import sys
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from msgspec import Struct

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError

Json = dict[str, Any]

_REMEDY = "Have the tool write SARIF 2.1.0, as with `pmd check -f sarif` or `spotbugs -sarif`"
_LONGEST_QUOTE = 20  # how many characters of a bad value an error message shows
_TYPE_NAMES = {dict: "an object", list: "an array", str: "a string", int: "a whole number"}
_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{(?P<index>\d{1,4})\}")  # {0}, or a doubled brace that stands for one
_ABSOLUTE_URI = re.compile(r"/|\w+:")
_FILE_SCHEME = re.compile(r"^file:(//(?=/))?")  # what precedes the path in file:/a and file:///a


class Result(Struct, eq=False):
    """One finding of the other tool."""

    json: Json  # all of it, as it stands in the log
    run: int  # the position of its run in the log
    rule: str  # the id of the tool's rule; empty if it names none
    message: str
    path: str  # as the tool wrote it, with forward slashes; empty if it names none
    line: int | None
    column: int | None


class Log(Struct):
    json: Json  # the whole file
    results: list[Result]  # of all its runs, in order


def read_log(path: str) -> Log:
    """Read a SARIF file, or standard input if the path is `-`."""
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        message = f"cannot read these findings: {error.strerror}. Give the SARIF file first"
        raise InputError(path, None, message) from None
    text = decode(data, path)
    try:
        document = json.loads(text, parse_constant=_read_finite_number, parse_float=_read_finite_number)
        return Log(document, _read_runs(document))
    except json.JSONDecodeError as error:
        raise InputError(path, error.lineno, f"this is not JSON, so not SARIF: {error.msg}. {_REMEDY}") from None
    except (ValueError, RecursionError) as error:  # The functions below raise `ValueError` for what is malformed.
        raise InputError(path, None, f"this is not valid SARIF: {error}. {_REMEDY}") from None


def _read_finite_number(text: str) -> float:
    """Python would accept NaN and 1e999, but they could not be written back as valid JSON."""
    number = float(text)
    if not math.isfinite(number):
        raise ValueError(f"{text[:_LONGEST_QUOTE]} is no number that JSON can hold")
    return number


def _member(parent: Any, name: str, kind: type) -> Any:
    """Return a member of a JSON object, after checking its type. A missing one is given as {}, [], "" or 0."""
    if not isinstance(parent, dict):
        raise ValueError(f"what should hold `{name}` is not an object")
    value = parent.get(name)
    if value is None:
        return kind()
    if type(value) is not kind:  # `isinstance` would let `true` pass for a whole number.
        raise ValueError(f"`{name}` is not {_TYPE_NAMES[kind]}")
    return value


def _follow_index(parent: Json, name: str, items: list[Any]) -> Any:
    """Return the item whose index is the member `name` of `parent`, or an empty object if there is no such item."""
    if parent.get(name) is None:
        return {}
    index = _member(parent, name, int)
    return items[index] if 0 <= index < len(items) else {}


def _read_runs(document: Any) -> list[Result]:
    version = _member(document, "version", str)
    if not version:
        raise ValueError("it has no `version`")
    if version != "2.1.0":
        raise ValueError(f"its version is {version[:_LONGEST_QUOTE]}")
    if not isinstance(document.get("runs"), list):
        raise ValueError("it has no array `runs`")
    results = []
    for run_index, run in enumerate(document["runs"]):
        where = f"runs[{run_index}]"
        try:
            rules = _read_rules(run)
            _member(run, "properties", dict)  # Only its type is checked, because `ordering.py` adds to it.
            for result_index, result in enumerate(_member(run, "results", list)):
                where = f"runs[{run_index}].results[{result_index}]"
                results.append(_read_result(result, run, run_index, rules))
        except ValueError as error:
            raise ValueError(f"in {where}, {error}") from None
    return results


def _read_rules(run: Any) -> dict[str, Json]:
    """Return the rules of a run's tool and of its plug-ins, by their ids."""
    tool = _member(run, "tool", dict)
    if not tool:
        raise ValueError("`tool` is missing")
    rules = {}
    for component in (_member(tool, "driver", dict), *_member(tool, "extensions", list)):
        for rule in _member(component, "rules", list):
            rules[_member(rule, "id", str)] = rule
    return rules


def _read_result(result: Any, run: Json, run_index: int, rules: dict[str, Json]) -> Result:
    _member(result, "properties", dict)  # Only its type is checked, because `ordering.py` adds to it.
    rule = _read_rule_id(result, run)
    in_files = [_member(each, "physicalLocation", dict) for each in _member(result, "locations", list)]
    location: Json = next((each for each in in_files if each), {})
    region = _member(location, "region", dict)
    line = _member(region, "startLine", int)
    column = _member(region, "startColumn", int)
    return Result(
        json=result,
        run=run_index,
        rule=rule,
        path=_read_path(_member(location, "artifactLocation", dict), run),
        message=_read_message(result, rules.get(rule, {})),
        line=line if line > 0 else None,
        column=column if column > 0 else None,
    )


def _read_rule_id(result: Json, run: Json) -> str:
    """A result can name its rule in three ways: by `ruleId`, by `rule.id`, or by an index into the tool's rules."""
    rule_id: str = _member(result, "ruleId", str) or _member(_member(result, "rule", dict), "id", str)
    if not rule_id:
        listed = _member(_member(run["tool"], "driver", dict), "rules", list)
        rule_id = _member(_follow_index(result, "ruleIndex", listed), "id", str)
    return rule_id


def _read_path(location: Json, run: Json) -> str:
    """Return the path that an `artifactLocation` stands for.

    It has a URI, or an index into the run's list of files. A relative URI may name a base, which may name another:
    `A.java` with the base `p/`, whose own base is `file:///work/`, is /work/p/A.java.
    """
    if not _member(location, "uri", str):
        artifact = _follow_index(location, "index", _member(run, "artifacts", list))
        location = _member(artifact, "location", dict)
    uri = _member(location, "uri", str)
    bases = _member(run, "originalUriBaseIds", dict)
    followed = set()
    while uri and not _ABSOLUTE_URI.match(uri):
        base_name = _member(location, "uriBaseId", str)
        if not base_name or base_name in followed:  # The bases of a faulty log may form a circle.
            break
        followed.add(base_name)
        location = _member(bases, base_name, dict)
        if base_uri := _member(location, "uri", str):
            uri = f"{base_uri.rstrip('/')}/{uri}"
    return unquote(_FILE_SCHEME.sub("", uri)).replace("\\", "/")


def _read_message(result: Json, rule: Json) -> str:
    """Return a result's own text, or else the one that its rule has for it, with the arguments filled in (3.11)."""
    message = _member(result, "message", dict)
    if not message:
        raise ValueError("`message` is missing")
    templates = _member(rule, "messageStrings", dict)
    template = _member(templates, _member(message, "id", str), dict)
    rule_text = _member(template, "text", str)
    text: str = _member(message, "text", str) or rule_text
    arguments = _member(message, "arguments", list)
    if not arguments:
        return text

    def fill(placeholder: re.Match[str]) -> str:
        if placeholder["index"] is None:  # a doubled brace
            return placeholder[0][0]
        index = int(placeholder["index"])
        return str(arguments[index]) if index < len(arguments) else ""

    return _PLACEHOLDER.sub(fill, text)
