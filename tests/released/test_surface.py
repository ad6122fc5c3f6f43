"""A program written against a release keeps working: its flags, Python names and JSON fields are all still there."""

import inspect
import json
from collections import defaultdict
from functools import reduce

import click
from click import Context

import cfgprob as api
from cfgprob.cli import cli
from tests.tools import cfgprob


def promised(release, kind):
    lines = [line.split(" ", 1) for line in (release / "surface.txt").read_text().splitlines()]
    assert {each for each, _ in lines} == {"flag", "json", "python"}
    return [promise for each, promise in lines if each == kind]


def has_flag(promise):
    *words, flag = promise.split()
    command = cli
    for word in words:
        command = command.get_command(Context(command), word) if isinstance(command, click.Group) else None
        if command is None:
            return False
    return any(flag in (*each.opts, *each.secondary_opts) for each in command.get_params(Context(command)))


def has_name(promise):
    """Such as `Method.calls`, `analyze takes jobs` or `analyze takes paths at 0`."""
    name, _, argument = promise.partition(" takes ")
    found = reduce(lambda owner, word: getattr(owner, word, None), name.split("."), api)
    if found is None or name.split(".")[0] not in api.__all__:
        return False
    if not argument:
        return True
    argument, _, position = argument.partition(" at ")
    parameters = inspect.signature(found).parameters
    if argument not in parameters:
        return False
    kind = parameters[argument].kind
    if position:
        return kind is kind.POSITIONAL_OR_KEYWORD and list(parameters).index(argument) == int(position)
    return kind is not kind.POSITIONAL_ONLY


def list_fields(value, path=""):
    if isinstance(value, list):
        return {field for item in value for field in list_fields(item, path)}
    if isinstance(value, dict):
        return {
            field for key, item in value.items() for field in (f"{path}.{key}", *list_fields(item, f"{path}.{key}"))
        }
    return set()


def test_every_flag_is_still_there(release):
    assert [each for each in promised(release, "flag") if not has_flag(each)] == []
    assert not has_flag("analyze --no-such-flag")


def test_every_python_name_and_argument_is_still_there(release):
    assert [each for each in promised(release, "python") if not has_name(each)] == []
    assert not any(map(has_name, ["Method.gone", "analyze takes gone", "analyze takes paths at 1"]))


def test_every_json_field_is_still_written(release):
    wanted = defaultdict(set)
    for promise in promised(release, "json"):
        command, _, field = promise.rpartition(": ")
        wanted[command].add(field)
    for command, fields in wanted.items():
        written = json.loads(cfgprob(*command.split(), "--format", "json", cwd=release).stdout)
        assert fields - list_fields(written) == set(), command
