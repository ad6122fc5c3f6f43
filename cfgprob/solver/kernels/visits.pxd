from cfgprob.solver.kernels.elimination cimport Elimination
