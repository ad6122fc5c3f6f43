import json

import click

from cfgprob.analysis.ranking.log import read_log
from cfgprob.analysis.ranking.ordering import Ranker, sorted_log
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
    kept, and each finding gets a `rank` from 0 to 100. Those that cannot be placed come last.
    """
    log = read_log(findings)
    ranker = Ranker(log, options.open(paths))
    with options.ask(ranker.project, ranker.question) as (answers, run):
        ranking = ranker.rank(answers)
        if ranking.unplaced and not ranking.ranked:
            run.problems.append(
                Problem(findings, None, "no finding could be placed: give the sources that it is about")
            )
    if form != "sarif":
        write(write_text(ranking) if form == "text" else write_markdown(ranking), options.output)
        return
    ranked = sorted_log(log, ranking)
    data = json.dumps(ranked, separators=(",", ":")).encode() + b"\n"
    write([data], options.output)
    tell("note", " ".join(line for line in sum_up(ranking) if not line.startswith("~")))
    if any(len(run.get("results") or ()) > MOST_ACCEPTED for run in ranked["runs"]) or not is_small_enough(data):
        limits = f"{MOST_ACCEPTED:,} results in a run, or 10 MB gzipped"
        tell("warning", f"everything is kept, but GitHub refuses more than {limits}: run the tool with fewer rules")
