"""Java 8 to 25. Sections of the language specification are cited as JLS."""

from cfgprob.frontends.java.lowering.methods import read_java
from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.resolution.throwables import Library

__all__ = ["JavaSource", "Library", "read_java"]
