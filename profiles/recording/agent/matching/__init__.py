"""Lays the agent's counts, which are about bytecode, over the graphs of a source file.

Lines alone cannot do that, as one line may hold many tests. But the two graphs have the same shape, so they are walked
together. Nothing is guessed: a method that does not match gets only its calls, and a stale class gets nothing.

    files.py         goes through a file's classes, and adds up their counts
    pairing.py       finds each method's source
    walking.py       matches one method, with routes.py and deciding.py for the source, stretches.py, glue.py and
                     probes.py for the bytecode, and calls.py, forks.py, switches.py and handlers.py to compare the two
    counting.py      reads off the counts, with tally.py, first_tests.py, reach.py, blaming.py and exceptions.py
"""

from cfgprob.profiles.recording.agent.matching.files import match_file, unloaded

__all__ = ["match_file", "unloaded"]
