"""Small compiled loops. They know no algorithm, and take float64 vectors.

A kernel calls only kernels of its own file, because numba's cache watches that file alone.
"""
