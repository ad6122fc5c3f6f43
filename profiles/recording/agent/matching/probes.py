"""Takes JaCoCo's probes out of a method's code, for when its agent saw a class before cfgprob's did.

call $jacocoInit, store 1             fetches the array of probes
load 1, int 7, int 1, op              probes[7] = true
"""

from msgspec.structs import replace

from cfgprob.profiles.recording.agent.shapes import Step

PROBE = ("probe",)  # the code of a step that had nothing else

_FETCHING = (("call $jacocoInit",), ("op", "cast"))  # The second is a dynamic constant, for Java 11 and later.
_PROBE_LENGTH = 4


def without_probes(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    first = steps[0]
    if first.lines or first.code[:-1] not in _FETCHING:
        return steps
    loading = first.code[-1].replace("store", "load")
    return tuple(replace(step, code=_strip(step.code, loading)) if loading in step.code else step for step in steps)


def _strip(code: tuple[str, ...], loading: str) -> tuple[str, ...]:
    words = list(code)
    while loading in words:
        start = words.index(loading)
        del words[start : start + _PROBE_LENGTH]
    return tuple(words) or PROBE
