"""Seeded damage to a file, of the kinds that editors, merges and cut-off downloads do."""

import random
import re

_TOKEN = re.compile(rb"\w+|\s+|.", re.DOTALL)
_NASTY = [
    b"\0",
    b"\xff",
    b"\\u000a",
    b"\\ud800",
    b"-1",
    b"1e999",
    b"9" * 5000,
    b"nan",
    b"\r",
    b'"',
    b"/*",
    b"&a",
    b"*a",
]


def mutants(data: bytes, seed: int, count: int):
    rng, tokens = random.Random(seed), _TOKEN.findall(data)
    for _ in range(count):
        changed = list(tokens)
        for _ in range(rng.choice([1, 1, 2, 5])):
            start = rng.randrange(len(changed) or 1)
            stop = start + rng.choice([1, 1, 1, 3, 20])
            other = rng.randrange(len(tokens))
            choices = [[], [], [rng.choice(_NASTY)], changed[start:stop] * 2, tokens[other : other + stop - start]]
            changed[start:stop] = rng.choice([*choices, choices[-1]])
        text = b"".join(changed)
        yield text[: rng.randrange(len(text) + 1)] if rng.random() < 0.1 else text
