"""The questions that cfgprob answers. Each starts from the solved methods that `engine` provides.

decisions    names a method's branches and their outcomes, for the packages below
bounds       the least and the greatest reach that a statement can have (`--bounds`)
statements   the reach and visits of every statement (`analyze`)
why          the likeliest path to one statement, and the branches that matter most to it (`reach`)
costs        what a call of a method costs (`cost`)
nulls        how likely a variable is to be null where it is used (`null`)
evidence     how much of the code the profiles describe, and reports exported as profiles (`profile`)
checks       findings that can fail a build (`check`)
changes      what differs between two revisions (`diff`)
ranking      other tools' findings, ordered by reach (`rank`)
models       Markov chains and decision processes that the user supplies as files (`solve`)

Each may import only those above it in this list.
"""
