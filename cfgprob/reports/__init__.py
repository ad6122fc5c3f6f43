"""Writes results out, with one module or package for each output. Nothing here works out a probability.

Three habits hold throughout:

- A writer yields its output in pieces, so that a large report need never be in memory as a whole.
- Text for the terminal always carries colour codes. `cli/output.py` drops them where they do not belong.
- *Foreign text* is whatever came from the user's files: code, names and other tools' messages. It passes through
  `printable`, or through the format's own escaping, before it is written. On its way to a standard stream, all
  output also passes through `logs.py`.
"""
