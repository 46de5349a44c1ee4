"""The d-TIGRA whose convergence the paper proves, in sections 2 to 4 and 6.

Where a statement and its proof disagree, this follows the proof. docs/theory.md lists the places.
"""

from dtigra.theory.certificate import Certificate
from dtigra.theory.constants import Constants

__all__ = ["Certificate", "Constants"]
