"""An operator as solvers see it: between real vectors, checked and counted."""

from collections.abc import Callable, Iterable, Sequence

from dtigra.arrays import Vector
from dtigra.bounds import Bounds
from dtigra.kernels.fused import Fused
from dtigra.operators.formulas import Formulas
from dtigra.operators.linearisation import Factor, Linearisation, OfChain, OfFactor, Tally


class Adapted:
    """F = F_1 ∘ F_2 ∘ …, for one factor or more. `degree` and `windows` are as for `Operator`."""

    def __init__(
        self,
        factors: Sequence[Factor],
        degree: float | None = None,
        windows: Callable[[], Iterable[Vector]] = tuple,
    ) -> None:
        self.factors, self.degree, self.windows = factors, degree, windows
        self.domain, self.codomain = factors[-1].domain, factors[0].codomain
        self._inner = Adapted(factors[1:]) if factors[1:] else None  # F_2 ∘ …
        self._costly = [each for each in factors if not each.formulas.is_affine] or factors[:1]
        self._tallies = [(factor.tally, factor.tally.total) for factor in self._costly]
        self.has_jacobian = all(factor.has_jacobian for factor in self._costly)
        self.has_slope = all(factor.has_slope for factor in factors)
        self.is_affine = all(factor.formulas.is_affine for factor in factors)

    def at(self, x: Vector, value: Vector | None = None) -> Linearisation:
        """Give `value` if F(x) is known, which may save an evaluation."""
        outer = self.factors[0]
        if self._inner is None:
            return OfFactor(outer, x, value)
        inner, reweight = self._inner.at(x), outer.domain.weight / self._inner.codomain.weight
        return OfChain(OfFactor(outer, inner.value, value), inner, reweight)

    @property
    def evaluations(self) -> int:
        """Since it was adapted. The busiest factor counts, but not a mere matrix or basis."""
        return max([tally.total - before for tally, before in self._tallies])

    @property
    def has_only_differences(self) -> bool:
        """A factor has no formula for F' or F'* at all."""
        return not all(factor.has_adjoint or factor.has_slope for factor in self.factors)

    @property
    def bad_jacobians(self) -> int:
        return sum(factor.tally.bad_jacobians for factor in self.factors)

    def limited(self, permit: Callable[[int], None]) -> "Adapted":
        """The same F, which calls `permit(count)` before it makes so many evaluations."""
        factors = [f._replace(permit=permit) if f in self._costly else f for f in self.factors]
        return Adapted(factors, self.degree, self.windows)

    def kept_within(self, bounds: Bounds) -> "Adapted":
        """The same F, whose finite differences never move x outside the bounds."""
        *outer, inner = self.factors
        if not all(factor.has_slope for factor in outer):  # theirs would move T(x), and not x
            formulas = Formulas(lambda x: ((here := self.at(x)).value, here.adjoint))
            has_adjoint = not self.has_only_differences
            outer, inner = [], Factor(self.domain, self.codomain, formulas, has_adjoint, Tally())
        return Adapted([*outer, inner._replace(bounds=bounds)], self.degree, self.windows)

    def compiled(self) -> Fused | None:
        """A form of F for a compiled loop, if it has one."""
        first = self.factors[0]
        if self._inner or not first.formulas.compiled:
            return None
        return first.formulas.compiled()._replace(tally=first.tally.compiled)
