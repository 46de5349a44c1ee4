"""What a subclass may not inherit once it has changed F."""

from inspect import getattr_static


def _writes_another_f(parent: type, kind: type) -> bool:
    theirs = getattr_static(parent, "linearize", None)
    is_written = theirs is not None and not getattr(theirs, "__isabstractmethod__", False)
    return is_written and theirs is not getattr_static(kind, "linearize")


def is_outdated(kind: type, name: str) -> bool:
    """Whether this member comes from a parent that has another `linearize`.

    So it is with `Haar.tangent` in a subclass of Haar that overrides `linearize`.
    A parent that leaves `linearize` to its subclasses has no F, so its members are meant for all.
    """
    owner = next(each for each in kind.__mro__ if name in vars(each))
    parents_with_it = [parent for parent in kind.__mro__[1:] if owner in parent.__mro__]
    return any(_writes_another_f(parent, kind) for parent in parents_with_it)
