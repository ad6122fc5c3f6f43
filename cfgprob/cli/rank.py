"""`cfgprob rank`: reads another tool's findings, has `analysis/ranking` order them, and writes them again."""

import json

import click

from cfgprob.analysis.ranking.log import Log, read_log
from cfgprob.analysis.ranking.ordering import Ranker, Ranking, sorted_log
from cfgprob.cli.options import Options, source_options
from cfgprob.cli.output import format_option, tell, write
from cfgprob.frontends.problems import Problem
from cfgprob.reports.findings.sarif import MOST_ACCEPTED, is_small_enough
from cfgprob.reports.ranks import sum_up, write_markdown, write_text


@click.command("rank")
@click.argument("findings", metavar="FINDINGS.sarif")
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@format_option("text", "sarif", "markdown")
@source_options
def command(options: Options, findings: str, paths: tuple[str, ...], form: str) -> None:
    """Order the findings of SpotBugs, PMD, CodeQL or another tool by how likely their lines are to run.

    With a profile that has calls, the order is by how many calls reach each line. As SARIF, everything in the input is
    kept, and each finding gets a `rank` from 0 to 100. Those that cannot be placed come last. Suppressed findings are
    counted, but only SARIF lists them.
    """
    log = read_log(findings)
    ranker = Ranker(log, options.open(paths))
    with options.ask(ranker.project, ranker.question) as (answers, run):
        ranking = ranker.rank(answers)
        run.problems += [Problem(findings, None, failure) for failure in log.failures]
        if ranking.unplaced and not ranking.ranked:
            message = "no finding could be placed: give the sources that it is about"
            run.problems.append(Problem(findings, None, message))
    if form == "text":
        write(write_text(ranking), options.output)
    elif form == "markdown":
        write(write_markdown(ranking), options.output)
    else:
        _write_sarif(log, ranking, options.output)


def _write_sarif(log: Log, ranking: Ranking, output: str | None) -> None:
    """Write the sorted log. It has no room for a summary, so that goes to standard error."""
    document = sorted_log(log, ranking)
    data = json.dumps(document, separators=(",", ":")).encode() + b"\n"
    write([data], output)
    # One line of the summary explains the mark ~, which SARIF does not show.
    tell("note", " ".join(line for line in sum_up(ranking) if not line.startswith("~")))
    has_too_many = any(len(run.get("results") or ()) > MOST_ACCEPTED for run in document["runs"] or ())
    if has_too_many or not is_small_enough(data):
        limits = f"{MOST_ACCEPTED:,} results in a run, or 10 MB gzipped"
        tell("warning", f"everything is kept, but GitHub refuses more than {limits}: run the tool with fewer rules")
