"""Reads another tool's SARIF 2.1.0. The log stays plain JSON, so that all of it can be written again."""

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
_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{(\d{1,4})\}")
_NAMES = {dict: "an object", list: "an array", str: "a string", int: "a whole number"}


class Result(Struct, eq=False):
    json: Json
    run: int
    rule: str
    message: str
    path: str  # as the tool wrote it; empty if it names none
    line: int | None
    column: int | None


class Log(Struct):
    json: Json
    results: list[Result]


def read_log(path: str) -> Log:
    """`-` is standard input."""
    try:
        text = decode(sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes(), path)
        document = json.loads(text, parse_constant=_read_number, parse_float=_read_number)
    except OSError as error:
        raise InputError(
            path, None, f"cannot read these findings: {error.strerror}. Give the SARIF file first"
        ) from None
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(path, error.lineno, f"this is not JSON, so not SARIF: {error.msg}. {_REMEDY}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(path, None, f"this is not valid SARIF: {error}. {_REMEDY}") from None
    try:
        return Log(document, _read_runs(document))
    except ValueError as error:
        raise InputError(path, None, f"this is not valid SARIF: {error}. {_REMEDY}") from None


def _read_number(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:20]} is no number that JSON can hold")
    return number


def _get(parent: Any, name: str, kind: type) -> Any:
    """The member, or an empty one of its kind."""
    if not isinstance(parent, dict):
        raise ValueError(f"what should hold `{name}` is not an object")
    value = parent.get(name)
    if value is not None and type(value) is not kind:
        raise ValueError(f"`{name}` is not {_NAMES[kind]}")
    return kind() if value is None else value


def _read_runs(document: Any) -> list[Result]:
    if (version := _get(document, "version", str)) != "2.1.0":
        raise ValueError(f"its version is {version[:20]}" if version else "it has no `version`")
    if not isinstance(document.get("runs"), list):
        raise ValueError("it has no array `runs`")
    results = []
    for number, run in enumerate(document["runs"]):
        where = f"runs[{number}]"
        try:
            if not (tool := _get(run, "tool", dict)):
                raise ValueError("`tool` is missing")
            _get(run, "properties", dict)
            components = [_get(tool, "driver", dict), *_get(tool, "extensions", list)]
            rules = {_get(rule, "id", str): rule for each in components for rule in _get(each, "rules", list)}
            for index, result in enumerate(_get(run, "results", list)):
                where = f"runs[{number}].results[{index}]"
                results.append(_read_result(result, run, number, rules))
        except ValueError as error:
            raise ValueError(f"in {where}, {error}") from None
    return results


def _read_result(result: Any, run: Json, number: int, rules: dict[str, Json]) -> Result:
    _get(result, "properties", dict)
    rule = _get(result, "ruleId", str) or _get(_get(result, "rule", dict), "id", str)
    rule = rule or _get(_at(_get(_get(run["tool"], "driver", dict), "rules", list), result, "ruleIndex"), "id", str)
    physical = [_get(each, "physicalLocation", dict) for each in _get(result, "locations", list)]
    first: Json = next(filter(None, physical), {})
    region = _get(first, "region", dict)
    line, column = (max(_get(region, name, int), 0) or None for name in ("startLine", "startColumn"))
    path = _read_path(_get(first, "artifactLocation", dict), run)
    return Result(result, number, rule, _read_message(result, rules.get(rule, {})), path, line, column)


def _at(items: list[Any], parent: Json, name: str) -> Any:
    index = _get(parent, name, int) if parent.get(name) is not None else -1
    return items[index] if 0 <= index < len(items) else {}


def _read_path(location: Json, run: Json) -> str:
    if not _get(location, "uri", str):
        location = _get(_at(_get(run, "artifacts", list), location, "index"), "location", dict)
    uri, bases, seen = _get(location, "uri", str), _get(run, "originalUriBaseIds", dict), set()
    while uri and not re.match(r"/|\w+:", uri) and (name := _get(location, "uriBaseId", str)) and name not in seen:
        seen.add(name)
        location = _get(bases, name, dict)
        uri = (base.rstrip("/") + "/" if (base := _get(location, "uri", str)) else "") + uri
    return unquote(re.sub(r"^file:(//(?=/))?", "", uri)).replace("\\", "/")


def _read_message(result: Json, rule: Json) -> str:
    """Section 3.11: its own text, or its rule's, with the arguments filled in."""
    if not (message := _get(result, "message", dict)):
        raise ValueError("`message` is missing")
    template = _get(_get(_get(rule, "messageStrings", dict), _get(message, "id", str), dict), "text", str)
    text: str = _get(message, "text", str) or template
    if not (arguments := _get(message, "arguments", list)):
        return text

    def fill(found: re.Match[str]) -> str:
        return found[0][0] if not found[1] else str(arguments[int(found[1])]) if int(found[1]) < len(arguments) else ""

    return _PLACEHOLDER.sub(fill, text)
