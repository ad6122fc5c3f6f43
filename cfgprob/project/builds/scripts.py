"""Splits a Gradle script, in Groovy or in Kotlin, into statements, without running it.

Each statement starts with the heads of the blocks around it, and brackets and dots are dropped. So both of these

    sourceSets { main { java { srcDir 'lib' } } }
    sourceSets["main"].java.srcDir("lib")

give the words sourceSets, main, java, srcDir and lib.
"""

import re
from pathlib import Path
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<comment>//[^\n]*|/\*.*?\*/)
      | (?P<long>\"\"\".*?\"\"\"|'''.*?''')
      | (?P<string>"(?:\\.|\$\{[^{}\n]*\}|[^"\\\n])*+"|'(?:\\.|[^'\\\n])*+')
      | (?P<name>[^\W\d]\w*|`[^`\n]+`)
      | (?P<mark>\+=|[=,+{}()\[\];\n])""",
    re.VERBOSE | re.DOTALL,
)
_CONTINUING = (",", "=", "+=", "+")  # A line that ends in one of these goes on in the next.
_DEEPEST = 100  # Blocks are nested more deeply only in a script whose braces were misread.


class Word(NamedTuple):
    """A name, an operator, or a string without its quotes."""

    text: str
    is_string: bool = False


Statement = list[Word]


def read_script(path: Path) -> list[Statement]:
    """Return the statements of a script in order, with one for the head of each block. Raises `OSError`."""
    statements: list[Statement] = []
    blocks: list[tuple[Statement, int]] = []  # for each open block: its head, and the brackets open around it
    words: Statement = []
    open_brackets = 0
    for token in _TOKEN.finditer(path.read_text("utf-8-sig", "replace")):
        text = token[0]
        if token.lastgroup == "string":
            words.append(Word(text[1:-1].replace("\\\\", "\\"), is_string=True))
        elif token.lastgroup == "name" or text in _CONTINUING:
            words.append(Word(text.strip("`")))
        elif text in ("(", "["):
            open_brackets += 1
        elif text in (")", "]"):
            open_brackets = max(open_brackets - 1, 0)
        elif token.lastgroup == "mark":
            goes_on = open_brackets or (words and not words[-1].is_string and words[-1].text in _CONTINUING)
            if text == "\n" and goes_on:
                continue
            if words:
                statements.append([word for head, _ in blocks[:_DEEPEST] for word in head] + words)
            if text == "{":
                blocks.append((words, open_brackets))
                open_brackets = 0
            elif text == "}" and blocks:
                _, open_brackets = blocks.pop()
            words = []
    if words:
        statements.append(words)
    return statements


def split_at(statement: Statement, *names: str) -> tuple[list[str], str, Statement] | None:
    """Find the first of these names in a statement. Return the texts before it, the name and the words after it."""
    for position, word in enumerate(statement):
        if not word.is_string and word.text in names:
            return [each.text for each in statement[:position]], word.text, statement[position + 1 :]
    return None


def strings_in(words: Statement) -> list[str]:
    return [word.text for word in words if word.is_string]


def names_in(words: Statement) -> set[str]:
    return {word.text for word in words if not word.is_string}
