"""Turns the syntax tree of a method into its flow graph. Compilers call this *lowering*.

    methods.py       finds and names everything in a file that gets a graph; `read_java` is here
    state.py         `Lowering`, which holds one graph while it is being built, and walks expressions
    statements.py    the simple statements, and the tables that say which function lowers which kind of node
    conditions.py    `&&`, `||`, `!` and `?:`
    loops.py         `while`, `do` and both kinds of `for`
    counted_loops.py the number of passes of a `for` loop whose bounds are constants
    switches.py      switch statements and switch expressions
    exceptions.py    `throw`, `assert` and `try`
    calls.py         what an expression calls, whether it looks able to throw, and whether it ends the program

Read `frontends/builder.py` first: it explains the cursor, landings and the order of vertices. Each function that lowers
a statement opens with the shape of its graph, as pseudo-code. It starts with the cursor before the statement, and
leaves the cursor after it.
"""
