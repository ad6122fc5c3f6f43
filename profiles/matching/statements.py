"""The names by which a profile refers to the statements of one method, and the matching of their entries.

A statement's name is its source text up to its body, such as `total += price;` or `if (item.isFree())`. As for a
branch, `nth` tells apart those with the same text. The last `;` may be left out.
"""

from difflib import get_close_matches

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.format.model import StatementEntry
from cfgprob.profiles.matching.entries import COMPARED_LENGTH, LONGEST_CANDIDATE
from cfgprob.profiles.matching.facts import Facts


class StatementNames:
    """Goes from a statement to its name, and back."""

    def __init__(self, file: FileFlows, flow: Flow) -> None:
        self.source = file.source
        self.flow = flow
        self._texts = {each: self.source.quote(each.start, head_end(file, each)) for each in flow.statements}
        self._by_key: dict[str, list[Statement]] = {}
        for statement, text in self._texts.items():
            self._by_key.setdefault(self._key(text), []).append(statement)

    def name(self, statement: Statement) -> tuple[str, int | None]:
        """Return the `statement` and `nth` that mean this statement."""
        text = self._texts[statement]
        namesakes = self.look_up(text)
        return text, namesakes.index(statement) + 1 if len(namesakes) > 1 else None

    def look_up(self, text: str) -> list[Statement]:
        return self._by_key.get(self._key(text), [])

    def nearest(self, text: str) -> Statement | None:
        keys = [key for key in self._by_key if len(key) < LONGEST_CANDIDATE]
        found = get_close_matches(self._key(text)[:COMPARED_LENGTH], keys, 1)
        return self._by_key[found[0]][0] if found else None

    def _key(self, text: str) -> str:
        return self.source.key(text).removesuffix(";")


def match_statements(entries: list[StatementEntry], names: StatementNames, facts: Facts) -> list[Problem]:
    """Put each entry into `facts` under its statement, and return a warning for each that has none."""
    problems = []
    for entry in entries:
        candidates = names.look_up(entry.statement)
        if fault := _find_fault(entry, candidates, names):
            problems.append(entry.problem(f"`{entry.statement}` {fault}"))
            continue
        statement = candidates[(entry.nth or 1) - 1]
        if earlier := facts.statements.get(statement):
            message = f"is a statement that line {earlier.at} has described already: keep one"
            problems.append(entry.problem(f"`{entry.statement}` {message}"))
        else:
            facts.statements[statement] = entry
    return problems


def _find_fault(entry: StatementEntry, candidates: list[Statement], names: StatementNames) -> str:
    """Return why an entry does not name just one statement, or "" if it does."""
    method = names.flow.id
    if not candidates:
        fault = f"matches no statement in {method}: record again, or correct or remove the entry"
        if nearest := names.nearest(entry.statement):
            fault += f". Nearest: `{names.name(nearest)[0]}` (line {names.source.line(nearest.start)})"
        return fault
    if entry.nth and entry.nth > len(candidates):
        return f"has `nth: {entry.nth}`, but {method} has only {len(candidates)}: record again, or remove the entry"
    if not entry.nth and len(candidates) > 1:
        return f"matches {len(candidates)} statements in {method}. To apply it, add `nth` to choose"
    return ""
