"""Java 8 to 25. Sections of the language specification are cited as JLS."""

from frontends.java.lowering.methods import read_java
from frontends.java.parsing.text import JavaSource
from frontends.java.resolution.throwables import Library

__all__ = ["JavaSource", "Library", "read_java"]
