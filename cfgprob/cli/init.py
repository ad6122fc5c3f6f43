"""`cfgprob init`: writes the `cfgprob.yaml` that `project/starter.py` proposes, and says what to do next."""

import os
import shlex
from pathlib import Path

import click

from cfgprob.cli.output import all_warnings_option, tell, warn
from cfgprob.cli.paths import how_to_record
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.saving import save
from cfgprob.project.configuration import NAME
from cfgprob.project.files import show_path
from cfgprob.project.starter import propose
from cfgprob.wording import plural


@click.command("init")
@click.option("--force", is_flag=True, help="Replace cfgprob.yaml if it exists.")
@all_warnings_option
def command(force: bool) -> None:
    """Write a cfgprob.yaml in the top folder of this Maven or Gradle project.

    It lists the main sources of every module, their encoding if the build states one, and profile.yaml if that exists.
    Nothing is built.
    """
    proposal = propose(Path.cwd())
    path = proposal.folder / NAME
    if os.path.lexists(path) and not force:
        raise InputError(show_path(path), None, "exists already: edit it, or add --force to replace all of it")
    save(path, [proposal.write().encode()])
    warn(proposal.problems, strict=False)

    contents = [plural(len(proposal.sources), "source folder")]
    if proposal.encoding:
        contents.append(f"the encoding {proposal.encoding}")
    if proposal.profile:
        contents.append(f"the profile {proposal.profile}")
    tell("note", f"wrote {show_path(path)}, with {', '.join(contents)}")
    if proposal.profile:
        click.echo("Next: cfgprob analyze, or cfgprob check")
        return
    move = "" if proposal.folder == Path.cwd() else f"cd {shlex.quote(os.path.relpath(proposal.folder))} && "
    click.echo("Next: cfgprob analyze, for estimates. To measure instead:")
    click.echo(f"  1. {move}{how_to_record(proposal.folder)}")
    click.echo(f"  2. In {NAME}, remove the # before `profiles`.")
