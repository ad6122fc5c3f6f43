"""Evidence about branches to a probability on each edge, with where it came from. Solves nothing."""
