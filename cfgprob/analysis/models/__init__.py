"""`cfgprob solve`: the values of a Markov chain or an MDP that Storm or PRISM has exported. No Java is involved.

unpacking  Reads a file's text, which may be compressed.
reading    Tells the formats apart, and gathers the several files of a model from PRISM.
answers    Asks the solver, and gives its answer in the file's own states and actions.
"""
