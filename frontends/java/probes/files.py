"""Adds counters to a whole file: probes in each method, and the class that holds the counters at the end."""

from collections.abc import Collection

from cfgprob.frontends.counters import FIRST_COUNTER, CountedFile, MethodCounters
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.depth import deep_recursion
from cfgprob.frontends.java.parsing.syntax import parts
from cfgprob.frontends.java.probes.bodies import probe_method
from cfgprob.frontends.java.probes.counting_class import COUNTERS, digest, name_counting_class, write_counting_class
from cfgprob.frontends.java.probes.edits import Edits, Layer
from cfgprob.frontends.java.probes.method_probes import MethodProbes
from cfgprob.frontends.java.probes.size import may_be_too_large
from cfgprob.frontends.java.probes.suppressing import suppress_warnings
from cfgprob.frontends.java.probes.vocabulary import Vocabulary
from cfgprob.frontends.java.resolution.unit import Unit
from cfgprob.frontends.problems import Problem


def add_counters(file: FileFlows, vocabulary: Vocabulary, folder: str, skipped: Collection[str] = ()) -> CountedFile:
    """Return the file's text with counters in it, and the table that says what they count.

    The file's graphs must be detailed ones. The program will write its counts into `folder`. The methods whose ids are
    in `skipped` get no counters.
    """
    source = file.source
    context = context_of(file)
    constants = context.constants.allowing(vocabulary.may_be_constant)
    counting_class = name_counting_class(source.path, source.text)
    edits = Edits()
    size = FIRST_COUNTER
    methods: list[MethodCounters] = []
    problems = list(file.problems)
    with deep_recursion():
        for flow in file.flows:
            if flow.id in skipped or _is_thread_id(context.unit, flow):
                continue
            if _is_in_security_manager(context.unit, flow):
                message = f"{flow.id} is not counted: a SecurityManager is called while the counters are being loaded"
                problems.append(Problem(source.path, source.line(flow.name_start), message))
                continue
            probes = MethodProbes(context, constants, flow, f"{counting_class}.{COUNTERS}", size)
            probe_method(probes)
            if may_be_too_large(probes):
                message = f"{flow.id} is not counted: that could take it past the JVM's 64 KB limit. Split it up"
                problems.append(Problem(source.path, source.line(flow.name_start), message))
            elif probes.size > size:
                methods.append(probes.counters)
                edits.extend(probes.edits)
                size = probes.size
    key = digest(counting_class + repr(edits.added()))
    if methods:
        root = context.unit.root
        suppress_warnings(root, edits)
        is_compact = root.id in context.unit.by_body  # All that a compact source file declares is a member (JLS 7.3).
        text = write_counting_class(counting_class, is_member=is_compact, size=size, key=key, folder=folder)
        end = parts(root)[-1].end_byte  # not the end of the file, which may be inside a line comment
        edits.wrap(end, end, text, "", Layer.BODY)
    return CountedFile(edits.apply(source), key, size, methods, problems)


def _is_thread_id(unit: Unit, flow: Flow) -> bool:
    """The counting class calls `Thread.getId`, so a probe in a method that overrides it would recurse without end."""
    owner = unit.types.get(flow.id.removesuffix(".getId()"))
    return owner is not None and any(name.endswith("Thread") for name in owner.supertypes)


def _is_in_security_manager(unit: Unit, flow: Flow) -> bool:
    """Only a superclass counts. Libraries such as Shiro have an interface of the same name, which does no harm."""
    owner = unit.types.get(flow.id.rpartition("(")[0].rpartition(".")[0])
    if owner is None or not owner.supertypes:
        return False
    has_superclass = owner.node.child_by_field_name("superclass") or owner.node.type == "object_creation_expression"
    return bool(has_superclass) and owner.supertypes[0] in ("SecurityManager", "java.lang.SecurityManager")
