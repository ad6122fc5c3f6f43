"""Adds counters to Java source, for `cfgprob record`. The code that is inserted to count one thing is a *probe*.

Probes never move a line, add a member to the user's classes, or change what the program does. They must also keep the
code compiling although no type is known here, which explains most of their odd shapes. The examples in these modules
use readable names and spaces. The real text is dense, and its names are like `$c$12`.

    files.py            the entry point: adds counters to a whole file
    eligibility.py      which files get none
    bodies.py           probes for one method: its calls, and the exceptions that leave it
    conditions.py       probes for the operands of conditions, and for `assert`
    loops.py            probes for loops
    switches.py         probes for switches
    exceptions.py       probes for `try`, and the statements that keep track of what is running
    expressions.py      probes for the places where no statement may stand
    marks.py            which throw point an exception is charged to
    method_probes.py    the state of one method's probes, and the pieces that they are built from
    edits.py            insertions into a text
    vocabulary.py       which names may be constants of other files
    size.py             whether a method still fits in a class file
    suppressing.py      keeps Error Prone from judging the probes
    counting_class.py   the class that holds and writes the counters at run time
    version1/           what the counters mean in work folders that saved no table
"""

from cfgprob.frontends.java.probes.counting_class import COUNTING_CLASS_PREFIX, PINNED_LOADER_FILE, name_counting_class
from cfgprob.frontends.java.probes.eligibility import find_obstacle, is_test
from cfgprob.frontends.java.probes.files import add_counters
from cfgprob.frontends.java.probes.vocabulary import Vocabulary

__all__ = [
    "COUNTING_CLASS_PREFIX",
    "PINNED_LOADER_FILE",
    "Vocabulary",
    "add_counters",
    "find_obstacle",
    "is_test",
    "name_counting_class",
]
