"""The front end for Java 8 to 25. `read_java` turns a `JavaSource` into a flow graph for each of its methods.

    parsing/      turns text into syntax trees
    resolution/   works out what a name means: which variable, which constant, which exception type
    lowering/     turns the syntax tree of a method into its flow graph
    features/     describes syntax as plain values, for the packages that may not read syntax trees
    nulls/        finds what code does to variables that may be null
    probes/       inserts counters into a copy of the source, to record a profile

Sections of the Java Language Specification are cited as JLS.
"""

from cfgprob.frontends.java.lowering.methods import read_java
from cfgprob.frontends.java.parsing.header import read_imports, read_package
from cfgprob.frontends.java.parsing.reparsing import Reparser
from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.resolution.throwables import Library

__all__ = ["JavaSource", "Library", "Reparser", "read_imports", "read_java", "read_package"]
