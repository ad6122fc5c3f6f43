"""Bytes to text, for every kind of file that people save."""

import codecs

from cfgprob.frontends.problems import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # starts with UTF-16's mark, so it goes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(data: bytes, preferred: str | None = None) -> str:
    """A byte-order mark decides; then the user; then the look of UTF-16; then UTF-8 if it fits; then Windows-1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if preferred:
        return preferred
    if b"\0" in (head := data[:64]):
        for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
            if zeros.count(0) * 2 > len(zeros):
                return encoding
    if data.isascii() or _fits(data, "utf-8"):
        return "utf-8"
    return "cp1252" if _fits(data, "cp1252") else "latin-1"


def decode(data: bytes, path: str, preferred: str | None = None) -> str:
    encoding = detect_encoding(data, preferred)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        remedy = "save it as UTF-8" + (", or give another --encoding" if encoding == preferred else "")
        raise InputError(path, line, f"this is not {encoding.removesuffix('-sig')} text: {remedy}") from None


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
