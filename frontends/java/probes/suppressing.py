"""Tells the compiler's own checkers to leave a file with counters alone.

Probes have shapes such as `x && (hit() || true)`, which Error Prone rejects. It runs inside javac, so no property turns
it off, but it obeys an annotation that leaves no trace in the class file:

    class Cart {                                  becomes    @SuppressWarnings("all") class Cart {
    @SuppressWarnings("serial") class Cart {      becomes    @SuppressWarnings({"all", "serial"}) class Cart {
"""

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, field, parts, text_of
from cfgprob.frontends.java.probes.edits import Edits, Layer


def suppress_warnings(root: Node, edits: Edits) -> None:
    """Annotate each type at the top of a file. That covers all that is inside it."""
    for declaration in parts(root):
        if declaration.type not in TYPE_DECLARATIONS:
            continue
        value = _suppressed_by(declaration)
        if value is None:
            start = declaration.start_byte
            edits.wrap(start, start, '@java.lang.SuppressWarnings("all") ', "", Layer.BODY)
        elif value.type == "element_value_array_initializer":
            after_brace = value.start_byte + 1
            edits.wrap(after_brace, after_brace, '"all",' if parts(value) else '"all"', "", Layer.BODY)
        else:
            edits.wrap(value.start_byte, value.end_byte, '{"all",', "}", Layer.BODY)


def _suppressed_by(declaration: Node) -> Node | None:
    """Return the value of the `@SuppressWarnings` that a declaration has already. Java allows no second one."""
    modifiers = parts(declaration)[0]
    for annotation in parts(modifiers) if modifiers.type == "modifiers" else ():
        if annotation.type != "annotation":
            continue
        if text_of(field(annotation, "name")) not in ("SuppressWarnings", "java.lang.SuppressWarnings"):
            continue
        for argument in parts(field(annotation, "arguments")):
            if argument.type != "element_value_pair":
                return argument
            if text_of(field(argument, "key")) == "value":
                return field(argument, "value")
    return None
