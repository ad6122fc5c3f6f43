"""Works out how often a variable is null where it is used. docs/null.md describes the model for users.

finding.py     The two questions: every dereference that can meet a null, and one variable at one statement.
detailing.py   Gives probabilities to the detailed graph that these questions need.
product.py     Combines that graph with what is known about the variable, and solves the result.
paths.py       Tells the likeliest path to a null.
results.py     The public result types.
messages.py    Puts a finding into one sentence.
"""
