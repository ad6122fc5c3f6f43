"""A second opinion on how often statements start: a plain counter before each, which knows nothing of graphs."""

import subprocess

from cfgprob.frontends.java.parsing.syntax import parse
from tests.profiles.recording.source.running import JAVA, JAVAC, with_jdk
from tests.tools import environment, write_files

_COUNTER = """package starts;
public class Starts {
    static final java.util.Map<String, Long> SEEN = new java.util.concurrent.ConcurrentHashMap<>();
    static { Runtime.getRuntime().addShutdownHook(new Thread(() -> SEEN.forEach(Starts::print))); }
    static void print(String place, long count) { System.err.println(place + " " + count); }
    public static void hit(String place) { SEEN.merge(place, 1L, Long::sum); }
}"""
_SEQUENCES = ("block", "constructor_body", "switch_block_statement_group")


def count_starts(sources, folder, arguments):
    """Runs `java ARGUMENTS`. Returns its output, and the count for each file name, line and column."""
    counts, files = {}, {"Starts.java": _COUNTER}
    for path in sources.rglob("*.java"):
        files[path.name] = _insert(path, counts)
    script = f"{JAVAC} -d out *.java && {JAVA} -cp out {arguments}"
    done = subprocess.run(
        script,
        shell=True,
        cwd=write_files(folder, files),
        env=environment(**with_jdk()),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    for name, line, column, count in map(str.split, done.stderr.splitlines()):
        counts[name, int(line), int(column)] = int(count)
    return done.stdout, counts


def _insert(path, counts):
    code, pieces = path.read_bytes(), []
    pending = [parse(code)]
    for node in pending:
        pending += node.named_children
        if _is_statement(node):
            place = path.name, node.start_point[0] + 1, node.start_point[1] + 1
            counts[place] = 0
            while node.parent.type == "labeled_statement":
                node = node.parent
            hit = b'starts.Starts.hit("%s %d %d");' % (path.name.encode(), *place[1:])
            braced = node.parent.type not in _SEQUENCES
            pieces += [(node.start_byte, 1, b"{" * braced + hit), (node.end_byte, 0, b"}" * braced)]
    for offset, _, text in sorted(pieces, reverse=True):
        code = code[:offset] + text + code[offset:]
    return code


def _is_statement(node):
    if node.type in ("local_variable_declaration", "switch_expression"):
        return node.parent.type in _SEQUENCES
    if node.type == "expression_statement" and node.parent.type == "switch_rule":
        return False
    return node.type == "explicit_constructor_invocation" or (
        node.type.endswith("_statement") and node.type != "labeled_statement"
    )
