"""Java that carries its own answers, worked out by hand.

    foo();  // reach 1/4, visits 1/2, basis profile

checks the first statement on the line; visits are the reach unless given. An operand such as `p25` is true 25% of the
time. A comment that opens with `/* profile` holds the profile; without one, only listed exceptions happen.
"""

import math
import re
import textwrap
from fractions import Fraction

import pytest

from cfgprob.analysis.statements.results import describe_file
from cfgprob.engine.pipeline import solve_sources
from cfgprob.frontends.java import JavaSource
from cfgprob.frontends.sites import Condition
from cfgprob.profiles.format.model import Probability, ProfileEntry
from cfgprob.profiles.format.reading import read_profile
from cfgprob.profiles.matching.facts import Facts, Match
from cfgprob.profiles.matching.methods import ProfileEvidence
from cfgprob.project.project import Project


class Coins:
    def needs_detail(self, method):
        return False

    def match(self, file):
        match = Match()
        for flow in file.flows:
            facts = match.facts[flow] = Facts()
            for operand in (each for site in flow.branches if isinstance(site, Condition) for each in site.operands):
                if coin := re.fullmatch(r"p(\d+)", file.source.quote(operand.start, operand.end)):
                    chance = Probability(int(coin[1]) / 100, (100 - int(coin[1])) / 100)
                    facts.branches[operand] = ProfileEntry("coins", None, probability=chance)
        return match


def solve(java, profile="exceptions: listed", smoothing=0.0, path="A.java"):
    """One file, solved. Without a class of its own, the text becomes the members of class A."""
    text = java if re.search(r"^(public )?(class|package|import) ", java, re.MULTILINE) else f"class A {{ {java}\n}}"
    evidence = [Coins(), ProfileEvidence(read_profile(textwrap.dedent(profile), "profile.yaml"))]
    return solve_sources(Project([], evidence, smoothing=smoothing), [JavaSource(path, text)])[0]


def statements_by_line(file):
    everything = [each for method in describe_file(file).methods for each in method.statements]
    return {each.line: each for each in sorted(everything, key=lambda each: -each.column)}


def check_answers(java):
    profile = re.search(r"/\* profile\n(.*?)\*/", java, re.DOTALL)
    file = solve(java, *profile.groups() if profile else ())
    assert file.problems == []
    statements = statements_by_line(file)
    notes = [(number, line) for number, line in enumerate(java.split("\n"), 1) if "// reach " in line]
    assert notes
    for number, line in notes:
        expected = dict(fact.split() for fact in line.rpartition("// ")[2].split(", "))
        found, where = statements[number], f"line {number}: {line.strip()}"
        for name in ("reach", "visits"):
            written = expected.get(name, expected["reach"])
            value = math.inf if written == "endless" else float(Fraction(written))
            exact = value in (0, math.inf) or (name, value) == ("reach", 1)
            assert getattr(found, name) == (value if exact else pytest.approx(value, rel=1e-11)), where
        assert found.basis == expected.get("basis", found.basis), where
