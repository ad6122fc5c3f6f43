"""Turns evidence about branches into a probability on each edge of a flow graph, and says where each came from.

*Evidence* is whatever tells how branches go: a profile, a coverage report, or an assumption on the command line.
Nothing here solves a graph. Each part may import only those above it:

    format/          what a profile holds, and how its YAML is read, written and merged
    matching/        finds the site in the source that each profile entry is about
    estimates/       guesses for the branches that no evidence covers
    weighing/        puts a probability on each edge, from the matched entries and the guesses
    importers/       coverage reports as evidence
    recording/       runs a program, and writes what it counted as a profile
    assumptions.py   what-ifs from `--assume` as evidence
    loading.py       reads a file of any of these formats as evidence

For one method, the order is `load_evidence`, `Evidence.match`, `gather`, `weigh`. The data passes through three types:
`ProfileEntry` (what a file gives), `Facts` (those entries by site) and `Weights` (a probability for each edge).
"""
