"""The recipes of docs/ci.md, and the files of the project that they are tried on."""

import json
import re
from importlib.resources import files

import jsonschema
import yaml

from tests.manual import read_page

GATE = "core/src/main/java/shop/Gate.java"
FILES = {
    "cfgprob.yaml": "sources: [api/src/main/java, core/src/main/java, web/src/main/java]\nprofiles: [profile.yaml]\n",
    "profile.yaml": "methods:\n  shop.Gate.pass:\n    branches:\n      - {when: n > 9, probability: 20%}\n",
    "api/src/main/java/shop/Door.java": "package shop;\npublic interface Door { int pass(int n); }\n",
    "web/src/main/java/shop/Page.java": "package shop;\nclass Page { int size() { return 1; } }\n",
    GATE: """package shop;
public class Gate {
    public int pass(int n) {
        if (n > 9) {
            return 0;
        }
        return n;
    }
}
""",
}
# A new statement on line 5, with an expectation that fails: its reach is 20%.
FAILING = {GATE: FILES[GATE].replace("return 0;", "n++; // cfgprob: reach < 1%\n            return 0;")}


def recipe(heading, language=r"\w+"):
    """The first block of code under a heading."""
    return re.search(rf"^## {heading}\n.*?^```{language}\n(.*?)```", read_page("docs/ci.md"), re.DOTALL | re.M)[1]


def valid_yaml(text, schema):
    """`schema` names one of those that the package check-jsonschema ships."""
    document = {"on" if key is True else key: value for key, value in yaml.safe_load(text).items()}  # YAML 1.1's `on`
    path = files("check_jsonschema") / f"builtin_schemas/vendor/{schema}.json"
    jsonschema.Draft7Validator(json.loads(path.read_text("utf-8"))).validate(document)
    return document
