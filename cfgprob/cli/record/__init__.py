"""`cfgprob record`. This module reads the options and chooses the recorder.

call          the options, what is wrong with them, and the steps that both recorders take
with_agent    recording with the agent
with_source   recording with counters in a copy of the sources
"""

import re
from pathlib import Path
from typing import Any

import click

from cfgprob.cli.agent import provide_jar
from cfgprob.cli.output import all_warnings_option, tell
from cfgprob.cli.record import with_agent, with_source
from cfgprob.cli.record.call import Call
from cfgprob.engine.workers import collect_garbage_rarely
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.recording.running.commands import check_command
from cfgprob.profiles.recording.running.work_folder import AGENT_MARK

_PATH = click.Path(path_type=Path)
_SECONDS_IN = {"ms": 0.001, "s": 1, "": 1, "m": 60, "h": 3600}


def _read_duration(_context: click.Context, _option: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    found = re.fullmatch(r"(\d{1,9}(?:\.\d+)?)(ms|s|m|h|)", text)
    if not found or not float(found[1]):
        raise click.BadParameter(f"{text!r} is no length of time: write it as 90s, 5m or 1h")
    return float(found[1]) * _SECONDS_IN[found[2]]


@click.command("record", context_settings={"allow_interspersed_args": False})
@click.argument("words", nargs=-1, metavar="[--] COMMAND...")
@click.option("-o", "--output", metavar="FILE", help="Write the profile here.")
@click.option("--in-place", is_flag=True, help="Run the command here, and not in a copy.")
@click.option("--counts", type=_PATH, multiple=True, metavar="PATH", help="Count files from elsewhere. May repeat.")
@click.option("--pid", type=click.IntRange(min=1), metavar="PID", help="Count in this JVM, which is already running.")
@click.option("--duration", callback=_read_duration, metavar="TIME", help="For --pid, such as 90s or 5m. Default: 60s.")
@click.option("--include", multiple=True, metavar="PATH", help="Count only the sources here. May repeat.")
@click.option("--exclude", multiple=True, metavar="PATTERN", help="Leave these files alone, as in .gitignore.")
@click.option("--skip", multiple=True, metavar="METHOD", help="Leave out the method with this id. May repeat.")
@click.option("--tests", is_flag=True, help="Count test sources too.")
@click.option("--encoding", metavar="NAME", help="Of the Java files. By default it is detected.")
@click.option(
    "--counters",
    type=click.Choice(["agent", "source"]),
    help="Add them as classes load, or to the copy's sources. Default: agent, but source with --work.",
)
@click.option("--work", type=_PATH, metavar="DIR", help="Make the copy here and keep it, with what the command builds.")
@all_warnings_option
def command(**options: Any) -> int:
    """Count which way the branches of the sources in the current folder go, and write the profile.

    Run a command in a copy of the folder, or in place. The exit status is the command's.

    \b
        cfgprob record -o profile.yaml -- mvn test
        cfgprob record -o profile.yaml --in-place -- java -jar target/app.jar

    Count on a server, and collect the counts later:

    \b
        java -javaagent:$(cfgprob agent)=counts=DIR -jar app.jar
        cfgprob record -o profile.yaml --counts DIR

    Or count for a while in a JVM that is already running:

    \b
        cfgprob record -o profile.yaml --pid 4711 --duration 60s
    """
    call = Call(**options)
    call.check()
    collect_garbage_rarely()
    if call.pid:
        return with_agent.attach(call, call.pid)
    if call.words:
        check_command(call.words)
        jar = _choose_agent(call)
        return with_agent.run(call, jar) if jar else with_source.run(call)
    if not call.work:
        return with_agent.collect_count_files(call)
    if (call.work / AGENT_MARK).is_file():
        return with_agent.collect_work_folder(call, call.work)
    return with_source.collect_work_folder(call, call.work)


def _choose_agent(call: Call) -> Path | None:
    """Return the agent's jar, or None if the counters are to go into the sources."""
    if call.counters == "agent" or call.in_place:
        return provide_jar()
    if call.counters == "source" or call.work:  # A jar that is built in a work folder must count on its own.
        return None
    try:
        return provide_jar()
    except InputError as error:
        tell("warning", f"{error}. Until then, the counters go into the copy's sources, as with `--counters source`")
        return None
