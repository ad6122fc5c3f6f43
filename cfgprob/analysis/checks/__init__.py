"""The rules of `cfgprob check`, which the language server applies too.

`checking.check_file` applies the rules to one file, and `verdict.reach_verdict` sums up all the files of a project.

    rules         Which rules there are, and their settings in cfgprob.yaml.
    findings      What the rules report.
    subjects      A solved method, in the form in which the rules read it.
    comparisons   Bounds such as `reach < 1%`.
    comments      `// cfgprob:` comments, and the statements that they are about.
    expectations  The rule `expectation`.
    hazards       The rules `likely-throw` and `likely-null`.
    unreachable   The rule `unreachable`.
    untested      The rule `untested`, and the sums for `weighted-coverage`.
    checking      All of these rules on one file.
    baseline      Findings that a project has accepted, and fingerprints.
    verdict       The rules `weighted-coverage` and `stale-profile`, and whether the project passes.

A new rule needs an entry in `rules.RULES`, a function that yields its findings, and a call in `check_file`.
"""
