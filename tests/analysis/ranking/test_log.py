"""What a SARIF log means. The expected values follow the sections of the standard that the modules cite."""

import json

import pytest

from cfgprob.analysis.ranking.log import GONE, NO_PROBLEM, SUPPRESSED, read_log

GUID = "11111111-1111-4111-8111-11111111111a"
PACK_GUID = "22222222-2222-4222-8222-22222222222b"


def rule(name, level, text, **more):
    return {"id": name, "defaultConfiguration": {"level": level}, "messageStrings": {"m": {"text": text}}, **more}


TOOL = {
    "driver": {
        "name": "Lint",
        "globalMessageStrings": {"m": {"text": "global"}, "shared": {"text": "the driver's {0}"}},
        "rules": [rule("A", "error", "first A"), rule("A", "note", "second A"), rule("B", "note", "B", guid=GUID)],
    },
    "extensions": [
        {
            "name": "pack",
            "guid": PACK_GUID,
            "globalMessageStrings": {"shared": {"text": "the pack's {0}"}},
            "rules": [rule("A", "none", "the pack's A"), rule("C", "error", "C")],
        }
    ],
}


@pytest.fixture
def read(tmp_path):
    def read_run(result=None, **run):
        results = [] if result is None else [{"message": {"id": "m"}, **result}]
        document = {"version": "2.1.0", "runs": [{"tool": TOOL, "results": results, **run}]}
        (tmp_path / "in.sarif").write_text(json.dumps(document))
        return read_log(str(tmp_path / "in.sarif"))

    return read_run


@pytest.mark.parametrize(
    ("result", "expected"),
    [
        ({"ruleId": "A"}, ("A", "error", "first A")),
        ({"ruleId": "A", "ruleIndex": -1}, ("A", "error", "first A")),
        ({"ruleId": "A", "ruleIndex": 1}, ("A", "note", "second A")),
        ({"ruleId": "B", "ruleIndex": 0}, ("B", "note", "B")),
        ({"ruleIndex": 2, "level": "error"}, ("B", "error", "B")),
        ({"ruleId": "B/md5"}, ("B/md5", "note", "B")),
        ({"rule": {"guid": GUID.upper()}}, ("B", "note", "B")),
        ({"ruleId": "A", "rule": {"toolComponent": {"index": 0}}}, ("A", "none", "the pack's A")),
        ({"ruleIndex": 1, "rule": {"toolComponent": {"guid": PACK_GUID}}}, ("C", "error", "C")),
        ({"ruleId": "C"}, ("C", "error", "C")),
        ({"ruleId": "Z"}, ("Z", "warning", "global")),
        ({"ruleId": "A", "kind": "review"}, ("A", "none", "first A")),
    ],
)
def test_the_rule_gives_the_level_and_the_message(read, result, expected):
    [found] = read(result).results
    assert (found.rule, found.level, found.message) == expected


def test_an_override_holds_for_its_own_rule_and_invocation(read):
    lowered = {"ruleConfigurationOverrides": [{"descriptor": {"index": 0}, "configuration": {"level": "warning"}}]}

    def level(result, *invocations):
        return read(result, invocations=invocations).results[0].level

    assert level({"ruleId": "A"}, lowered) == "warning"
    assert level({"ruleId": "A", "level": "note"}, lowered) == "note"
    assert level({"ruleIndex": 1}, lowered) == "note"
    assert level({"ruleId": "A"}, lowered, {}) == "error"
    assert level({"ruleId": "A", "provenance": {"invocationIndex": 1}}, {}, lowered) == "warning"


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ({"id": "shared", "arguments": ["x"]}, "the pack's x"),
        ({"id": "m", "text": "its own"}, "its own"),
        ({"id": "unknown"}, "unknown"),
        ({"text": "{1} {{{0}}} {2}", "arguments": ["{1}", "b"]}, "b {{1}} {2}"),
        ({"text": "empty {{}}"}, "empty {}"),
        ({"text": "use '{}' in a {b {c}}"}, "use '{}' in a {b {c}}"),
        ({"text": r"from [a\[0\]](1) to f[i](0)"}, "from a[0] to f[i](0)"),
    ],
)
def test_messages_are_looked_up_and_filled_in(read, message, expected):
    assert read({"ruleId": "C", "message": message, "relatedLocations": [{"id": 1}]}).results[0].message == expected


@pytest.mark.parametrize(
    ("result", "dismissal"),
    [
        ({"suppressions": []}, None),
        ({"suppressions": None}, None),
        ({"suppressions": [{"kind": "inSource"}]}, SUPPRESSED),
        ({"suppressions": [{"status": "accepted"}]}, SUPPRESSED),
        ({"suppressions": [{"status": "rejected"}]}, None),
        ({"suppressions": [{"status": "accepted"}, {"status": "underReview"}]}, None),
        *(({"kind": kind}, NO_PROBLEM) for kind in ("pass", "notApplicable", "informational")),
        *(({"kind": kind}, None) for kind in ("fail", "open", "review")),
        ({"baselineState": "absent"}, GONE),
        ({"baselineState": "unchanged"}, None),
    ],
)
def test_which_results_are_dismissed(read, result, dismissal):
    assert read(result).results[0].dismissal == dismissal


@pytest.mark.parametrize(
    ("location", "path"),
    [
        ({"uri": "A.java", "uriBaseId": "P"}, "/my ci/src/p/A.java"),
        ({"index": 0}, "/my ci/src/q/B.java"),
        ({"uri": "p/A.java", "index": -1, "uriBaseId": "%SRCROOT%"}, "p/A.java"),
        ({"uri": "A.java", "uriBaseId": "HIDDEN"}, "A.java"),
        ({"uri": "A.java", "uriBaseId": "LOOP"}, "x/A.java"),
        ({"index": 7}, ""),
    ],
)
def test_paths_follow_indices_and_bases(read, location, path):
    bases = {
        "P": {"uri": "p/", "uriBaseId": "SRC"},
        "SRC": {"uri": "file:///my%20ci/src/"},
        "HIDDEN": {},
        "LOOP": {"uri": "x/", "uriBaseId": "LOOP"},
    }
    artifacts = [{"location": {"uri": "q/B.java", "uriBaseId": "SRC"}}]
    result = {"locations": [{"physicalLocation": {"artifactLocation": location}}]}
    assert read(result, originalUriBaseIds=bases, artifacts=artifacts).results[0].path == path


def notified(level):
    notification = {"level": level, "message": {"text": "no such rule"}}
    return {"invocations": [{"executionSuccessful": True, "toolConfigurationNotifications": [notification]}]}


@pytest.mark.parametrize(
    ("run", "said"),
    [
        ({"results": None}, "Lint gave no `results`"),
        ({"invocations": [{"executionSuccessful": False}]}, "Lint failed"),
        ({"invocations": [{"executionSuccessful": False, "processStartFailureMessage": "no JVM"}]}, "(no JVM)"),
        (notified("error"), "(no such rule)"),
        ({"externalPropertyFileReferences": {"results": [{"guid": GUID}]}}, "in other files"),
    ],
)
def test_a_run_that_may_lack_findings_says_why(read, run, said):
    [failure] = read(**run).failures
    assert said in failure


def test_a_clean_run_is_no_failure(read):
    assert read().failures == read(**notified("warning")).failures == []
