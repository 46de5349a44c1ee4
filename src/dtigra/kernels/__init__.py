"""Small compiled loops. They know no algorithm, and take float64 vectors.

Kernels fill arrays that they are given: numba takes a microsecond to return a new one.

They give the same bits on every processor, because they use only + - * / and the square root,
which IEEE 754 defines to the last bit, in the order written. So use no `fastmath`, no fused
multiply-add, no BLAS, and no `pow`, `exp` or `cos` of a library, not even for a constant.
"""
