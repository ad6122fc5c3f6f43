from cfgprob.solver.kernels.elimination cimport Elimination
from cfgprob.solver.kernels.strategies cimport Iteration
