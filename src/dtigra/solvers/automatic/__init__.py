"""`solve`, which is ours and not the paper's. docs/solve.md explains it.

    solve.py          the public function
    search.py         makes attempts from the starts of plans.py, and finishes the best
    requests.py       what the user asks for: a given α, a given δ, or neither
    alpha/            the rule for α, as a pure function of a path of minimisers
    level.py          one α: first-order steps or the Newton core, as cost.py decides
    linear_model.py   the steps for a nonlinear F, each of which is a convex problem
    convex/           the Newton core and the first-order steps
    proof.py          the last steps, which give `optimality`
    verdict.py        the words

All work on an `Objective`, which gives a `Point` for each x. No rule compares a number that has
units with a constant.
"""
