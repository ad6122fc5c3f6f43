import json

import jsonschema
import pytest
import yaml

from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.model import Probability
from cfgprob.profiles.format.reading import ENTRY_KEYS, METHOD_KEYS, PROFILE_KEYS, read_profile
from cfgprob.profiles.format.writing import write_profile
from cfgprob.profiles.format.yaml_nodes import read_document
from tests.tools import EXAMPLE, ROOT

SCHEMA = json.loads((ROOT / "profiles/profile.schema.json").read_text())
HEAD = "version: 1\nmethods:\n  A.m:\n    branches:\n      - when: x\n"
EVERYTHING = """version: 1
exceptions: listed
methods:
  A.<init>(int[],String...)#2:
    calls: 12
    exceptions: estimated
    branches:
      - when: '!s.equals("a: ''b'' #c")'
        nth: 2
        counts: {true: 40, false: 960}
        skipped: 3
        entries: 10
      - line: 7
        probability: [10%, 30%]
      - when: more()
        iterations: 8
        skipped: 5%
        basis: coverage
      - when: kind
        cases: {ON: 7, 0x1F: 2, '"a, b"': 1}
      - when: charge()
        probability: unknown
        throws: {IOException: 2}
        of: 100
        cost: 12.5
"""


@pytest.mark.parametrize(
    ("tail", "line", "cause"),
    [
        ("probability: 1.3", 6, "between 0 and 1"),
        ("probability: -1%", 6, "at least 0"),
        ("probability: nan", 6, "not a number"),
        ("probability: [30%, 10%]", 6, "low end first"),
        ("cases: {A: 70%, B: 40%}", 6, "add up to 110%"),
        ("probabilty: 1%", 6, "did you mean `probability`"),
        ("probability: 1%\n        probability: 2%", 7, "repeated from line 6"),
        ("probability: 1%\n        Probability: 2%", 7, "repeated from line 6"),
        ("probability: 1%\n        counts: {true: 1, false: 2}", 7, "keep one"),
        ("counts: {true: 1}", 6, "both sides"),
        ("counts: {true: 1,000, false: 2}", 6, "a comma ends a value"),
        ("counts: {true: 1, false: 2}\n        skipped: 3\n        entries: 3", 7, "more than `false`"),
        ("iterations: 1,000", 6, "ambiguous"),
        ("iterations: 0.5\n        skipped: 10%", 7, "cannot average"),
        ("throws: {IOException: 5}", 6, "add `%`"),
        ("nth: 1", 5, "says nothing"),
        ("probability: [1%", 6, "not valid YAML"),
        ("probability: 1%\n      - when: !done", 7, "single quotes"),
        ("probability: 1%\n      - when: a ? b : c", 7, "single quotes"),
        ("probability: *other", 6, "no anchor"),
        ("probability: " + "[" * 50 + "]" * 50, 6, "nested more than"),
        ("probability: 1%\n\tcost: 1", 7, "not tabs"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_refused_with_its_line_and_cause(tail, line, cause):
    with pytest.raises(InputError) as caught:
        read_profile(f"{HEAD}        {tail}\n", "p.yaml")
    assert str(caught.value).startswith(f"p.yaml:{line}: ")
    assert cause in str(caught.value)


def test_no_break_spaces_are_spaces_outside_java_literals():
    pasted = 'a:\n  b: s == "x y"'.replace(" ", "\xa0")
    assert read_document(pasted, "p").content["a"].content["b"].content == 's == "x\xa0y"'


@pytest.mark.parametrize(("text", "cause"), [("\n", "this file is empty"), ("```yaml\nversion: 1\n```", "Markdown")])
def test_a_failed_export_and_a_pasted_fence_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read_profile(text, "p")


def test_a_later_version_is_refused_before_its_keys_are():
    with pytest.raises(InputError, match="upgrade"):
        read_profile("version: 2\nnovelty: 1", "p.yaml")


def test_an_alias_bomb_is_refused():
    levels = [f"k{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 12)]
    with pytest.raises(InputError, match="aliases add more than"):
        read_profile("\n".join(["k0: &a0 x", *levels]), "p.yaml")


@pytest.mark.parametrize("written", ["5%", "5 %", "0.05", "5e-2", "0,05", "5,0\u00a0%", ".05", "'5%'"])
def test_a_probability_may_be_typed_in_many_ways(written):
    [entry] = read_profile(f"{HEAD}        PROBABILITY: {written}", "p.yaml").methods[0].entries
    assert entry.probability == Probability(0.05, 0.95)


def test_a_chance_near_one_keeps_its_complement():
    [entry] = read_profile(f"{HEAD}        probability: 0.999999999999", "p.yaml").methods[0].entries
    assert entry.probability.false == 1e-12


def test_what_is_read_is_written_back():
    assert write_profile(read_profile(EVERYTHING, "p.yaml")) == EVERYTHING


def as_json(text):
    return json.loads(json.dumps(yaml.safe_load(text.replace("0x1F", "x"))))


def test_the_schema_has_the_readers_keys_and_accepts_its_profiles():
    parts = SCHEMA, SCHEMA["$defs"]["method"], SCHEMA["$defs"]["entry"]
    assert [set(each["properties"]) for each in parts] == [set(PROFILE_KEYS), set(METHOD_KEYS), set(ENTRY_KEYS)]
    for text in (EVERYTHING, (EXAMPLE / "profile.yaml").read_text()):
        jsonschema.validate(as_json(text), SCHEMA)
    for wrong in ("probability: 1.3", "probability: 130%", "chance: 1%"):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(as_json(f"{HEAD}        {wrong}"), SCHEMA)
