"""Reads another tool's findings from SARIF 2.1.0.

A SARIF *log* has *runs*, one for each time that a tool ran, and each run has *results*, which are its findings.
The log is kept as plain JSON, so that all of it can be written again. Only the members that are read are checked.

Not every result is a problem to work on. One that is suppressed, or that reports a check which passed, is *dismissed*.
Nor does a lack of results always mean clean code, for the tool may have failed.
"""

import json
import math
import re
import sys
from pathlib import Path
from textwrap import shorten
from typing import Any
from urllib.parse import unquote

from msgspec import Struct

from cfgprob.analysis.ranking.members import Json, item_at, member, read_index
from cfgprob.analysis.ranking.regions import PositionRules, Region, read_position_rules, read_region
from cfgprob.analysis.ranking.rules import Rule, Rules
from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError

# Why a result is dismissed. Each follows a number in the summary, as in "3 suppressed".
SUPPRESSED = "suppressed"
NO_PROBLEM = "not reporting a problem"
GONE = "gone since the tool's baseline"

_KINDS_OF_NO_PROBLEM = ("pass", "notApplicable", "informational")  # `open` and `review` may be problems (3.27.9).
_REMEDY = "Have the tool write SARIF 2.1.0, as with `pmd check -f sarif` or `spotbugs -sarif`"
_LONGEST_QUOTE = 20  # how many characters of a bad value an error message shows
_LONGEST_CAUSE = 200  # how many characters of a tool's own error a warning shows
_ABSOLUTE_URI = re.compile(r"/|\w+:")
_FILE_SCHEME = re.compile(r"^file:(//(?=/))?")  # what precedes the path in file:/a and file:///a


class Result(Struct, eq=False):
    """One finding of the other tool."""

    json: Json  # all of it, as it stands in the log
    run: int  # the position of its run in the log
    rule: str  # the id of the tool's rule; empty if it names none
    level: str  # its severity: "error", "warning", "note" or "none"
    message: str
    dismissal: str | None  # why it is no problem to work on; None if it is one
    path: str  # as the tool wrote it, with forward slashes; empty if it names none
    region: Region  # where it is in that file, as the tool counts
    line: int | None  # the line to show: the tool's, until `Ranker` has found ours


class Log(Struct):
    json: Json  # the whole file
    results: list[Result]  # of all its runs, in order
    position_rules: list[PositionRules]  # for each run, how its tool counts lines and columns
    failures: list[str]  # a warning for each run whose findings may be incomplete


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
        return _read_runs(document)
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


def _read_runs(document: Any) -> Log:
    version = member(document, "version", str)
    if not version:
        raise ValueError("it has no `version`")
    if version != "2.1.0":
        raise ValueError(f"its version is {version[:_LONGEST_QUOTE]}")
    log = Log(document, results=[], position_rules=[], failures=[])
    if "runs" in document and document["runs"] is None:  # This is how a log says that it could not be made (3.13.4).
        log.failures.append("the tool failed before its first run, so nothing was checked. Run it again")
        return log
    if not isinstance(document.get("runs"), list):
        raise ValueError("it has no array `runs`")
    for run_index, run in enumerate(document["runs"]):
        where = f"runs[{run_index}]"
        try:
            rules = Rules(run)
            member(run, "properties", dict)  # Only its type is checked, because `ordering.py` adds to it.
            log.position_rules.append(read_position_rules(run, rules.driver.name))
            if failure := _describe_failure(run, rules):
                log.failures.append(failure)
            for result_index, result in enumerate(member(run, "results", list)):
                where = f"runs[{run_index}].results[{result_index}]"
                log.results.append(_read_result(result, run, run_index, rules))
        except ValueError as error:
            raise ValueError(f"in {where}, {error}") from None
    return log


def _describe_failure(run: Json, rules: Rules) -> str | None:
    """Return a warning if a run's findings may be incomplete, or else None."""
    tool = rules.driver.name or "the tool"
    for invocation in member(run, "invocations", list):
        if causes := _list_causes_of_failure(invocation, rules):
            cause = shorten(causes[0], _LONGEST_CAUSE, placeholder="…")
            return f"{tool} failed, so findings may be missing ({cause}). Mend that, and run it again"
    if member(member(run, "externalPropertyFileReferences", dict), "results", list):  # 3.15.3
        return f"{tool} put findings in other files, which are not read. Have it write a single file"
    if run.get("results") is None:  # A run that found nothing has an empty array instead (3.14.23).
        return f"{tool} gave no `results`, which means that it checked nothing. Look at its output, and run it again"
    return None


def _list_causes_of_failure(invocation: Json, rules: Rules) -> list[str]:
    """Return what is known of why a tool failed, the most telling first. The list is empty if it did not fail."""
    notifications = [
        *member(invocation, "toolConfigurationNotifications", list),
        *member(invocation, "toolExecutionNotifications", list),
    ]
    # An error means that the run failed, whatever `executionSuccessful` says (3.20.21 and 3.20.22).
    errors = [each for each in notifications if member(each, "level", str) == "error"]
    if not errors and (
        invocation.get("executionSuccessful") is None or member(invocation, "executionSuccessful", bool)
    ):
        return []
    no_rule = Rule("", {}, rules.driver)
    causes = [member(invocation, "processStartFailureMessage", str)]
    # PMD gives its errors no level, so any notification may hold the cause.
    causes += [rules.message_of(each, no_rule) for each in errors or notifications if each.get("message")]
    causes += [member(invocation, "exitCodeDescription", str), "it does not say why"]
    return [cause for cause in causes if cause]


def _read_result(result: Any, run: Json, run_index: int, rules: Rules) -> Result:
    member(result, "properties", dict)  # Only its type is checked, because `ordering.py` adds to it.
    rule = rules.rule_of(result)
    in_files = [member(each, "physicalLocation", dict) for each in member(result, "locations", list)]
    location: Json = next((each for each in in_files if each), {})
    region = read_region(member(location, "region", dict))
    return Result(
        json=result,
        run=run_index,
        rule=rule.id,
        level=rules.level_of(result, rule),
        message=rules.message_of(result, rule),
        dismissal=_read_dismissal(result),
        path=_read_path(member(location, "artifactLocation", dict), run),
        region=region,
        line=region.line,
    )


def _read_dismissal(result: Json) -> str | None:
    """Return why a result is no problem to work on, or None if it is one."""
    if member(result, "kind", str) in _KINDS_OF_NO_PROBLEM:
        return NO_PROBLEM
    if member(result, "baselineState", str) == "absent":  # Only an earlier run found it (3.27.24).
        return GONE
    # A suppression is a request (3.35.3). While any is rejected or under review, the finding is better shown.
    statuses = {member(each, "status", str) or "accepted" for each in member(result, "suppressions", list)}
    if statuses == {"accepted"}:
        return SUPPRESSED
    return None


def _read_path(location: Json, run: Json) -> str:
    """Return the path that an `artifactLocation` stands for.

    It has a URI, or an index into the run's list of files. A relative URI may name a base, which may name another:
    `A.java` with the base `p/`, whose own base is `file:///work/`, is /work/p/A.java.
    """
    if not member(location, "uri", str):
        artifact = item_at(member(run, "artifacts", list), read_index(location, "index"))
        location = member(artifact, "location", dict)
    uri = member(location, "uri", str)
    bases = member(run, "originalUriBaseIds", dict)
    followed = set()
    while uri and not _ABSOLUTE_URI.match(uri):
        base_name = member(location, "uriBaseId", str)
        if not base_name or base_name in followed:  # The bases of a faulty log may form a circle.
            break
        followed.add(base_name)
        location = member(bases, base_name, dict)
        if base_uri := member(location, "uri", str):
            uri = f"{base_uri.rstrip('/')}/{uri}"
    return unquote(_FILE_SCHEME.sub("", uri)).replace("\\", "/")
