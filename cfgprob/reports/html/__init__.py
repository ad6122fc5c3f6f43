"""A static report that works offline: an index, and a page for each file.

Python works out and words every figure, and puts it in the page as JSON. The scripts in `assets` lay it out. They make
elements and text nodes and never parse markup, which is why no source text or file name can be more than text.
"""
