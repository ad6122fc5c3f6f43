# What other kernels see of strategies.py when compiled.
cimport cython

from cfgprob.solver.kernels.elimination cimport Elimination

@cython.final
cdef class Iteration:
    cdef public Elimination core
    cdef public unsigned char[::1] controlled
    cdef public int[::1] turns, entering, inward, origins, choices, pending, queue
    cdef public double[::1] rewards
    cdef public double sign, tolerance, floor, bound
    cdef public int rounds, patience
    cdef public bint paid, tied
    cdef public object referee

    cpdef void sweep(self, int start, int stop)
    cdef double worth(self, int edge) noexcept
    cdef bint update(self, int vertex) noexcept
    cdef bint improve(self, int component) noexcept
    cdef void adopt(self, int component) noexcept
    cdef void evaluate(self, int component) noexcept
    cdef bint attract(self, int component) noexcept
    cdef void iterate(self, int component)
    cdef bint faint(self, int component) noexcept
