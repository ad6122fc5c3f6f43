"""Models and decompositions to and from other tools: Storm's DRN, PACE's `.td`, and networkx."""
