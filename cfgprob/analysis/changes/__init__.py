"""`cfgprob diff`: a git revision's files, their statements paired with today's, and what changed between them."""
