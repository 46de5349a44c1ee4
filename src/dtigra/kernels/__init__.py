"""Small compiled loops. They know no algorithm, and take float64 vectors.

Kernels fill arrays that they are given: numba takes a microsecond to return a new one.
"""
