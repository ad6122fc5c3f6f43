from pathlib import Path

import click

from cfgprob.cli.output import tell
from cfgprob.frontends.problems import error_without_file
from cfgprob.profiles.recording.agent.building import BuildError
from cfgprob.profiles.recording.agent.jar import find_jar
from cfgprob.project.cache_folder import find_cache_folder


@click.command("agent")
def command() -> None:
    """Print the path of the agent's jar, which counts the branches of any JVM.

    \b
        java -javaagent:$(cfgprob agent)=counts=DIR -jar app.jar
        cfgprob record --counts DIR -o profile.yaml

    The jar needs nothing but Java 8 or later, so you may copy it to a server. After counts=DIR, the options
    ,include=shop.* and ,exclude=shop.model.* choose the classes. By default it counts all but the JDK and
    well-known libraries.
    """
    click.echo(provide_jar())


def provide_jar() -> Path:
    """Return the jar, or raise an `InputError` that says why there is none."""
    try:
        return find_jar(find_cache_folder(), lambda: tell("note", "building the agent with Maven, once"))
    except BuildError as error:
        raise error_without_file(f"the agent cannot be built: {error}") from None
