"""The language server, through which editors show cfgprob's numbers. It works nothing out itself.

server.py          the Language Server Protocol: which requests are answered, and when the editor is notified
protocol.py        reading the editor's messages, and the errors for requests that cannot be served
documents.py       the files that are open, and their analyses
settings.py        one cfgprob.yaml, with the profiles and the baseline that it names
positions.py       lines and columns, as the protocol counts them

hints.py           the figures at the ends of lines
lenses.py          the line above each method
heat.py            the figures by which an editor shades lines
hover.py           why one statement is as likely as it is
diagnostics.py     the findings of `cfgprob check`, and faults in profiles
fading.py          code that never runs
actions.py         the edits that are offered for a statement
profile_edits.py   the edit that states a branch's probability in a profile
yaml_edits.py      changes to YAML text that keep its comments
"""
