"""A `finally` gets a warning exactly where its pooled counts give a wrong figure."""

import re

import pytest

import cfgprob
from cfgprob.profiles.recording.source.workspace import Workspace
from tests.profiles.recording.source.running import JAVA, record
from tests.tools import write_files

# Each method is called with 0 to 11, and counts for itself how often its last statement runs.
BODIES = {
    "rollsBack": "boolean ok = false; try { fail(n % 2); ok = true; } finally { if (!ok) throw new Error(); }",
    "swallows": "try { if (n % 2 == 0) return; } finally { if (n % 4 == 0) return; }",
    "cleansUp": "try { if (n % 2 == 0) return; } finally { fail(n % 4); }",
    "closes": "try (AutoCloseable c = () -> { fail(n % 4); }) { if (n % 2 == 0) return; }",
    "onlyBranches": "boolean ok = false; try { fail(n % 2); ok = true; } finally { if (!ok) fail(1); }",
    "hasOneWayIn": "try { fail(1); } finally { if (n % 4 == 0) return; }",
    "neverJumps": "try { fail(n % 2); } finally { if (n > 99) return; }",
    "closesOneWay": "try (AutoCloseable c = () -> { fail(n % 4); }) { fail(1); }",
}
METHOD = 'static void {0}(int n) throws Exception {{ {1} System.out.println("{0}"); }}'
CALL = "for (int n = 0; n < 12; n++) try {{ {0}(n); }} catch (Error e) {{ }}"


def test_the_warnings_are_where_the_figures_are_off(tmp_path):
    methods = "\n".join(METHOD.format(*each) for each in BODIES.items())
    main = f"public static void main(String[] a) throws Exception {{ {' '.join(map(CALL.format, BODIES))} }}"
    source = f"class A {{ {methods}\n{main}\nstatic void fail(int n) {{ if (n == 0) throw new Error(); }} }}"
    done = record(write_files(tmp_path, {"A.java": source}), f"{JAVA} A.java", "--work", tmp_path / "work")
    [file] = cfgprob.analyze(tmp_path / "A.java", tmp_path / "profile.yaml").files
    reach = {method.id: method.statements[-1].reach for method in file.methods}
    off = {name for name in BODIES if 12 * reach[f"A.{name}(int)"] != pytest.approx(done.stdout.split().count(name))}
    _, problems = Workspace(tmp_path / "work").collect()
    warned = {re.match(r"figures for A\.(\w+).*--counters agent", each.message)[1] for each in problems}
    assert warned == off == {"rollsBack", "swallows", "cleansUp", "closes"}
