"""Works out what the names and expressions in Java source mean, without a compiler or a class path.

unit.py          one parsed file: its package, its imports and the types that it declares
scopes.py        which declaration a variable's name refers to
constants.py     whether an expression is a constant, and its value
arithmetic.py    Java's literals, conversions and operators, for `constants.py`
throwables.py    which handler catches which exception type; `jdk_throwables.txt` lists those of the JDK
callees.py       which method a call names
exits.py         which calls end the program
completion.py    whether the compiler thinks that a statement can complete normally
circular.py      remembers answers about definitions that may refer to one another
"""
