"""One module per output format. They turn results into text, and compute nothing."""
