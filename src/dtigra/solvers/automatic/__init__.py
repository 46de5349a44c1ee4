"""`solve`, which is ours and not the paper's. docs/solve.md explains it.

It has four parts. Each is a set of functions of an `Objective`, which never changes and
gives a `Point` for each x.

    where to start             starts.py, and scouts.py for sparse starts
    how to minimise one level  level.py, by proximal.py or gauss_newton.py
    how to choose α            alpha.py
    what to say of the answer  verdict.py, and minima.py for the ranking

attempts.py says which starts are followed, and solve.py puts it all together. No rule compares a
number that has units with a constant.
"""
