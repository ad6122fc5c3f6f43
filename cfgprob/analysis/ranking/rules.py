"""Looks up the rule of a finding, and the severity and the message that the finding takes from it.

A tool is made of *components*: the *driver*, which is the tool itself, and *extensions*, which are its plug-ins. Each
lists its rules. To keep a log short, a finding may leave out whatever its rule says already:

    the rule     {"id": "NP", "defaultConfiguration": {"level": "error"},
                  "messageStrings": {"default": {"text": "{0} may be null"}}}
    the finding  {"ruleIndex": 0, "message": {"id": "default", "arguments": ["name"]}}

That finding is an error of the rule NP, with the message "name may be null".
"""

import re
from typing import Any, NamedTuple

from cfgprob.analysis.ranking.members import Json, item_at, member, read_index

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{(?P<index>\d{1,4})\}")  # {0}, or a doubled brace that stands for one
_LINK = re.compile(r"\[(?P<words>(?:[^\\\[\]]|\\.)*)\]\((?P<location>\d{1,9})\)")  # [words](1)
_ESCAPE = re.compile(r"\\([\\\[\]])")  # Inside the words of a link, a backslash goes before \, [ and ].


class Component:
    """The driver or an extension, with its rules indexed."""

    def __init__(self, component: Any) -> None:
        self.name: str = member(component, "name", str)
        self.guid: str = member(component, "guid", str).lower()
        self.messages: Json = member(component, "globalMessageStrings", dict)  # those that belong to no one rule
        self._rules: list[Json] = member(component, "rules", list)
        # Several rules may share an id. The list is reversed so that the first of them is kept.
        self._by_id: dict[str, Json] = {member(rule, "id", str): rule for rule in reversed(self._rules)}
        self._by_guid: dict[str, Json] = {member(rule, "guid", str).lower(): rule for rule in self._rules}

    def find_rule(self, index: int | None, guid: str, rule_id: str) -> Json:
        """Return the rule that has this index, GUID or id, or an empty object if there is none."""
        ids = (rule_id, rule_id.rpartition("/")[0])  # The id CA5350/md5 is a case of the rule CA5350 (3.52.4).
        indexed: Json = item_at(self._rules, index)
        # If the index and the id disagree, the id is trusted: tools that merge logs forget to renumber.
        if indexed and (not rule_id or indexed.get("id") in ids):
            return indexed
        if guid and guid.lower() in self._by_guid:
            return self._by_guid[guid.lower()]
        for each in ids:
            if each and each in self._by_id:
                return self._by_id[each]
        return {}


class Rule(NamedTuple):
    id: str  # as the finding gives it, or else as the rule does; empty if neither has one
    json: Json  # what the log says of the rule; empty if it does not describe it
    component: Component  # the one that defines it


class Rules:
    """The rules of one run's tool."""

    def __init__(self, run: Any) -> None:
        tool = member(run, "tool", dict)
        if not tool:
            raise ValueError("`tool` is missing")
        self.driver = Component(member(tool, "driver", dict))
        self._extensions = [Component(each) for each in member(tool, "extensions", list)]
        # For each time that the tool was started, the levels that its user set, by the identity of the rule's JSON.
        self._overrides = [self._read_overrides(each) for each in member(run, "invocations", list)]

    def rule_of(self, result: Json) -> Rule:
        """Return a finding's rule. `ruleId` and `ruleIndex` are short for the members of `rule` (3.27.7)."""
        short = {"id": member(result, "ruleId", str), "index": read_index(result, "ruleIndex")}
        return self._find(short | member(result, "rule", dict))

    def level_of(self, result: Json, rule: Rule) -> str:
        """Return a finding's severity: its own, or the one that the user set for its rule, or the rule's (3.27.10)."""
        level: str = member(result, "level", str)
        if level:
            return level
        if member(result, "kind", str) not in ("", "fail"):
            return "none"
        invocation = read_index(member(result, "provenance", dict), "invocationIndex")
        if invocation is None and len(self._overrides) == 1:  # The only invocation need not be named (3.48.6).
            invocation = 0
        level = item_at(self._overrides, invocation).get(_identify(rule), "")
        return level or member(member(rule.json, "defaultConfiguration", dict), "level", str) or "warning"

    def message_of(self, result: Json, rule: Rule) -> str:
        """Return a finding's message as plain text, with its arguments filled in."""
        message = member(result, "message", dict)
        if not message:
            raise ValueError("`message` is missing")
        text = _fill(self._find_template(message, rule), member(message, "arguments", list))
        return _drop_links(text, result)

    def _find_template(self, message: Json, rule: Rule) -> str:
        """Return the message's own text, or else the text that its `id` names (3.11.7)."""
        name: str = member(message, "id", str)
        tables = (member(rule.json, "messageStrings", dict), rule.component.messages, self.driver.messages)
        holders = [message, *(member(table, name, dict) for table in tables)]
        holders.append(member(rule.json, "shortDescription", dict))  # A faulty log still gets some words.
        for holder in holders:
            text: str = member(holder, "text", str) or member(holder, "markdown", str)
            if text:
                return text
        return name

    def _find(self, reference: Json) -> Rule:
        """Return the rule that a reference means (3.52.3)."""
        rule_id, guid = member(reference, "id", str), member(reference, "guid", str)
        named = member(reference, "toolComponent", dict)
        component = self._find_component(named)
        found = component.find_rule(read_index(reference, "index"), guid, rule_id)
        if not found and not named:  # Some tools give the id of a plug-in's rule without naming the plug-in.
            for extension in self._extensions:
                if found := extension.find_rule(None, guid, rule_id):
                    component = extension
                    break
        return Rule(rule_id or member(found, "id", str), found, component)

    def _find_component(self, reference: Json) -> Component:
        """Return the component that a reference means, which is the driver unless it says otherwise (3.54.2)."""
        index = read_index(reference, "index")
        if index is not None:
            return item_at(self._extensions, index) or Component({})
        components = (self.driver, *self._extensions)
        if guid := member(reference, "guid", str).lower():
            return next((each for each in components if each.guid == guid), Component({}))
        name = member(reference, "name", str)
        return next((each for each in components if name and each.name == name), self.driver)

    def _read_overrides(self, invocation: Any) -> dict[int | str, str]:
        levels = {}
        for override in member(invocation, "ruleConfigurationOverrides", list):
            rule = self._find(member(override, "descriptor", dict))
            if level := member(member(override, "configuration", dict), "level", str):
                levels[_identify(rule)] = level
        return levels


def _identify(rule: Rule) -> int | str:
    """Return what tells a rule from all others. Its id does not, since two rules may share one."""
    return id(rule.json) if rule.json else rule.id


def _fill(template: str, arguments: list[Any]) -> str:
    """Put the arguments in the places of {0}, {1} and so on, and make doubled braces single (3.11.5)."""
    has_single_braces = any(brace in _PLACEHOLDER.sub("", template) for brace in "{}")
    if has_single_braces and not arguments:  # Checkstyle and PMD quote Java without doubling its braces.
        return template

    def replace(placeholder: re.Match[str]) -> str:
        if placeholder["index"] is None:  # a doubled brace
            return placeholder[0][0]
        index = int(placeholder["index"])
        return str(arguments[index]) if index < len(arguments) else placeholder[0]

    return _PLACEHOLDER.sub(replace, template)


def _drop_links(text: str, result: Json) -> str:
    """Keep only the words of each link to another of the finding's locations (3.11.6), as CodeQL writes them."""
    locations = [*member(result, "locations", list), *member(result, "relatedLocations", list)]
    ids = {read_index(location, "id") for location in locations}

    def replace(link: re.Match[str]) -> str:
        if int(link["location"]) not in ids:  # Then it is no link, but quoted code such as `handlers[i](0)`.
            return link[0]
        return _ESCAPE.sub(r"\1", link["words"])

    return _LINK.sub(replace, text)
