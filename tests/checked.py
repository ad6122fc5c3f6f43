"""Checks Java that is given as text, in this process."""

from cfgprob.analysis.checks.checking import check_file
from cfgprob.analysis.checks.rules import read_rules
from cfgprob.engine.pipeline import solve_sources
from cfgprob.frontends.java import JavaSource
from cfgprob.profiles.format.reading import read_profile
from cfgprob.profiles.format.yaml_nodes import read_document
from cfgprob.profiles.matching.methods import ProfileEvidence
from cfgprob.project.project import Project


def check(body, branches=None, rules=None, calls=None, members=""):
    """`body` is that of `A.m`, and starts on line 1. `branches` maps conditions to what the profile says of them."""
    start = "class A { static final boolean DEBUG = false; Object m(boolean a, boolean b, int n) {"
    text = f"{start} {body}\n}}\n{members} }}"
    entries = ", ".join(f"{{when: '{when}', {fact}}}" for when, fact in (branches or {}).items())
    counted = "" if calls is None else f"calls: {calls}, "
    profile = f"{{version: 1, exceptions: listed, methods: {{A.m: {{{counted}branches: [{entries}]}}}}}}"
    evidence = [ProfileEvidence(read_profile(profile, "profile.yaml"))] if branches else []
    [file] = solve_sources(Project([], evidence), [JavaSource("A.java", text)])
    assert not file.problems
    return check_file(file, read_rules(rules and read_document(rules, "cfgprob.yaml")))


def found(*arguments, **named):
    checked = check(*arguments, **named)
    assert not checked.faults
    return [(each.rule, each.level, each.line) for each in checked.findings]
