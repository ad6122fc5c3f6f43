"""Translates the formats of other tools to and from plain arrays and lists.

Nothing here imports a model class. `MarkovChain.from_drn` and its kin call these modules and then build the model.

    arrays          What a writer needs to know of a model.
    numbers         Reads the numbers in a model checker's files.
    model_file      What such files hold, whichever their format.
    drn_syntax      Parses the DRN text format of the model checker Storm.
    prism_sections  Splits the explicit files of the model checker PRISM into sections.
    prism           Parses those sections.
    drn             Turns a parsed file into arrays, and arrays into DRN text.
    td              Reads and writes tree decompositions in the `.td` format of the PACE challenge.
    graphs          Reads and makes networkx graphs.
"""
