# What other kernels see of elimination.py when compiled.
cimport cython

@cython.final
cdef class Elimination:
    cdef public int[::1] bounds, first, tails, heads, slots, starts, above
    cdef public unsigned char[::1] cyclic, fixed
    cdef public double[::1] weights, values, entries, leaks, pivots
    cdef public double discount, least
    cdef public bint strained
    cdef public object number, rescue

    cdef void load(self, int component) noexcept
    cdef void factor(self, int component) noexcept
    cdef void solve(self, int component) noexcept
    cdef void collect(self, int component) noexcept
    cdef void carry(self, int component, bint keep_roots) noexcept
    cdef void descend(self, int component) noexcept
    cdef void push(self, int component) noexcept
    cdef void pull(self, int component) noexcept
    cdef bint idle(self, int component) noexcept
    cdef void stream(self, int low, int high) noexcept
    cpdef void sweep(self, int start, int stop)
