"""The verdict on an answer with nothing wrong."""

from dtigra import Status


def has_no_doubts(result, problem):
    """A residual a little below δ is usual, but must be stated."""
    ratio, expected = result.residual / problem.delta, Status.CONVERGED.message
    if ratio < 1:
        expected = f"The residual ends below delta, at {ratio:.3g} times it."
    return ratio > 0.89 and (result.message, result.alternatives) == (expected, ())
