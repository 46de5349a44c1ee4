"""Forward operators, as people write them and as solvers see them.

    base.py           `Operator`, which is what a user writes, and `adapt`
    formulas.py       an operator's own functions, made to take and give checked real vectors
    linearisation.py  F(x) and F'(x) at one x, with finite differences for what was left out
    adapted.py        what `adapt` gives: the linearisation at any x, and the count of evaluations

The other files are operators, and the test of an operator in checking.py.
"""
