"""`cfgprob record` with counters in a copy of the sources."""

from pathlib import Path

from cfgprob.cli.output import progress_bar, tell, warn
from cfgprob.cli.record.call import Call
from cfgprob.profiles.recording.running.commands import find_publishing
from cfgprob.profiles.recording.source.workspace import Workspace


def run(call: Call) -> int:
    project = call.project
    if goal := find_publishing(call.words):
        remedy = "publish again from your own tree afterwards"
        tell("warning", f"`{goal}` publishes classes with counters in them: {remedy}")
    with call.open_work_folder(Workspace, is_copied=True) as workspace:
        choice, problems = call.choose_sources()
        with progress_bar(sum((project / path).stat().st_size for path in choice.paths)) as progress:
            counted, more = workspace.prepare(project, choice, progress)
        warn(problems + more, strict=False)
        if not counted:
            raise call.nothing_to_count()
        status, problems = workspace.run(call.words, project)
        warn(problems, strict=False)
        if call.output:
            return _finish(call, workspace, status)
        if not status:
            tell("note", f"built in {workspace.copy_of(project)}. Run it anywhere with -Dcfgprob.counts=DIR")
            tell("note", f"then collect: cfgprob record --work {call.work} --counts DIR -o profile.yaml")
        return status


def collect_work_folder(call: Call, work: Path) -> int:
    return _finish(call, Workspace(work), None)


def _finish(call: Call, workspace: Workspace, status: int | None) -> int:
    """`status` is None if no command was run."""
    profile, problems = workspace.collect(call.counts)
    warn(problems, strict=False)
    if not profile:
        return call.give_up(_explain_silence(workspace, status), status)
    return call.save(profile, status, workspace)


def _explain_silence(workspace: Workspace, status: int | None) -> str:
    if status is None:
        return "there are no counts for this build: run it with -Dcfgprob.counts=DIR, and give --counts DIR"
    if not status:
        return "the command ran no counted code: it must compile the sources and then run them, as `mvn test` does"
    if workspace.has_compiled():
        return f"the command failed with status {status} before any counted code ran"
    return (
        f"the copy did not compile: the command failed with status {status}. If it succeeds without `record`, leave "
        "out what the compiler names with --exclude FILE or --skip METHOD; --work DIR keeps the copy to look at"
    )
