"""The HTML report: static pages that work offline. There is an index, and a page for each source file.

    rows.py     the data that a page holds
    pages.py    fills that in for one source file
    site.py     puts it into pages, and makes the index
    folder.py   saves them
    assets/     the scripts and styles that lay the data out in the browser

Python works out and words every figure, and puts it in the page as JSON. The scripts make elements and text nodes and
never parse markup. That is why no source text or file name can become anything more than text.
"""
