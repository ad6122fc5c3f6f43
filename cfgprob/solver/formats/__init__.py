"""Translates the formats of other tools to and from plain arrays and lists.

Nothing here imports a model class. `MarkovChain.from_drn` and its kin call these modules and then build the model.

    arrays      What a writer needs to know of a model.
    drn_syntax  Parses the DRN text format of the Storm model checker.
    drn         Turns a parsed DRN file into arrays, and arrays into DRN text.
    td          Reads and writes tree decompositions in the `.td` format of the PACE challenge.
    graphs      Reads and makes networkx graphs.
"""
