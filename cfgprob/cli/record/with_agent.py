"""`cfgprob record` with the agent: around a command, in a running JVM, or from count files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cfgprob.cli.agent import provide_jar
from cfgprob.cli.output import progress_bar, tell, warn
from cfgprob.cli.record.call import Call
from cfgprob.profiles.recording.agent.attaching import count_in
from cfgprob.profiles.recording.agent.collecting import collect
from cfgprob.profiles.recording.agent.processes import JavaProcess
from cfgprob.profiles.recording.agent.sources import ChosenSources
from cfgprob.profiles.recording.agent.totals import Totals
from cfgprob.profiles.recording.agent.workspace import AgentWorkspace
from cfgprob.wording import plural

_USUAL_SECONDS = 60
_MOST_NAMED = 3  # of the methods that were already running


def run(call: Call, jar: Path) -> int:
    with _prepare(call, is_copied=not call.in_place) as workspace:
        status = workspace.run(call.words, jar)
        if call.output:
            return _collect_folder(call, workspace, status)
        tell("note", f"the counts are kept. Collect them: cfgprob record --work {call.work} -o profile.yaml")
        return status


def attach(call: Call, pid: int) -> int:
    process = JavaProcess(pid)
    jar = provide_jar()
    seconds = call.duration or _USUAL_SECONDS

    def announce() -> None:
        tell("note", f"counting in process {pid} for {seconds:g} s. Ctrl-C ends it early, and keeps the counts")

    with _prepare(call, is_copied=False) as workspace:
        if warning := count_in(process, seconds, jar, workspace.source_list, workspace.counts, announce):
            tell("warning", warning)
        return _collect_folder(call, workspace, None)


def collect_work_folder(call: Call, work: Path) -> int:
    return _collect_folder(call, AgentWorkspace(work), None)


def collect_count_files(call: Call) -> int:
    choice, problems = call.choose_sources()
    sources = ChosenSources(call.project, choice)
    warn(problems + sources.problems, strict=False)
    if not sources.source_names:
        raise call.nothing_to_count()
    return _finish(call, sources, Totals(sources, call.counts), None, None)


@contextmanager
def _prepare(call: Call, *, is_copied: bool) -> Iterator[AgentWorkspace]:
    with call.open_work_folder(AgentWorkspace, is_copied=is_copied) as workspace:
        choice, problems = call.choose_sources()
        counted, more = workspace.prepare(call.project, choice, is_copied=is_copied)
        warn(problems + more, strict=False)
        if not counted:
            raise call.nothing_to_count()
        yield workspace


def _collect_folder(call: Call, workspace: AgentWorkspace, status: int | None) -> int:
    sources = workspace.read_sources()
    return _finish(call, sources, workspace.add_up(sources, call.counts), status, workspace)


def _finish(
    call: Call, sources: ChosenSources, totals: Totals, status: int | None, folder: AgentWorkspace | None
) -> int:
    """`status` is None if no command was run."""
    with progress_bar(sum(len(sources.texts[path]) for path in sources.source_names)) as progress:
        profile, problems, running = collect(sources, totals, progress)
    warn(problems, strict=False)
    if not profile:
        return call.give_up(_explain_silence(call, totals, status, bool(problems)), status)
    if call.counts:
        unfinished = f", of which {totals.unfinished:,} had not ended or had been killed" if totals.unfinished else ""
        tell("note", f"added up the counts of {plural(totals.jvms, 'JVM')}{unfinished}")
    elif totals.unfinished and not totals.is_attached:
        cause = "was killed, is still running, or could not save them"
        effect = "What it ran last is missing, and may show as `calls: 0`"
        tell(
            "warning", f"the last counts of {plural(totals.unfinished, 'JVM')} are not in: such a JVM {cause}. {effect}"
        )
    if totals.is_attached:
        tell("note", _say_what_was_running(running))
    return call.save(profile, status, folder)


def _say_what_was_running(methods: list[str]) -> str:
    message = "calls that were already running when counting began are left out"
    if not methods:
        return message
    more = f" and {len(methods) - _MOST_NAMED:,} more" if methods[_MOST_NAMED:] else ""
    return f"{message}, such as those of {', '.join(methods[:_MOST_NAMED])}{more}"


def _explain_silence(call: Call, totals: Totals, status: int | None, has_warned: bool) -> str:
    if totals.has_counts:
        return "no class that was counted matches the sources here: use the sources that it was compiled from"
    if status:
        remedy = "If it succeeds without `record`, try `--counters source`"
        return f"the command failed with status {status} before any counted code ran. {remedy}"
    if has_warned:
        return "there are no counts that can be used"
    if call.pid:
        return f"process {call.pid} has loaded no class of the sources here: run `record` in its project's folder"
    if call.words:
        return (
            "the command ran no counted code: it must run classes of these sources, as `mvn test` does, in a JVM "
            "that inherits the variable JAVA_TOOL_OPTIONS"
        )
    if totals.jvms:
        return (
            "the count files have no class of the sources here: run `record` in their project's folder, or name its "
            "packages to the agent, as in counts=DIR,include=shop.*"
        )
    return "there are no count files: start the JVM with -javaagent:$(cfgprob agent)=counts=DIR, and give --counts DIR"
