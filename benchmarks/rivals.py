"""`dtigra.solve` beside SciPy's L-BFGS-B and regpy's IrgnmCG, on the paper's signal.

    envs/run pip install --no-deps --target .venv-rivals -r benchmarks/rivals-requirements.txt
    OMP_NUM_THREADS=1 PYTHONPATH=.venv-rivals envs/run python benchmarks/rivals.py

All get the same operator, data and starts, and stop at the same residual τδ. Every application
of F, F' or F'* counts as one evaluation. It takes several minutes.
"""

import logging
from collections.abc import Callable
from functools import partial
from itertools import product
from multiprocessing import Pool

import numpy as np
from regpy.hilbert import L2
from regpy.operators import Operator as RegpyOperator
from regpy.solvers import Setting
from regpy.solvers.nonlinear.irgnm import IrgnmCG
from regpy.vecsps import NumPyVectorSpace
from scipy.optimize import minimize

import dtigra
from dtigra.cases.autoconvolution import autoconvolution
from dtigra.problem import misfit_of
from dtigra.spaces import duality_map
from dtigra.trials.draws import Draw

CASE = autoconvolution()
P = 1.2
Outcome = tuple[np.ndarray, int]  # x, and the evaluations


def ours(problem: dtigra.Problem, x0: np.ndarray, tau: float) -> Outcome:
    result = dtigra.solve(problem, x0, tau=tau)
    return result.x, result.evaluations


def lbfgsb(problem: dtigra.Problem, x: np.ndarray, tau: float, factor: float) -> Outcome:
    """Continuation from α = 0.3, with SciPy's tolerances. Fewer steps a level fail more often."""

    def functional(x: np.ndarray, alpha: float) -> tuple[float, np.ndarray]:
        (residual, gradient), dual = misfit_of(problem, x), duality_map(x, P)
        return residual**2 / 2 + alpha / P * (dual @ x), gradient + alpha * dual

    alpha, evaluations = 0.3, 0
    while alpha > 1e-6:
        found = minimize(
            functional,
            x,
            (alpha,),
            "L-BFGS-B",
            jac=True,
            options={"maxfun": 10**6},
        )
        x, evaluations, alpha = found.x, evaluations + 2 * found.nfev, alpha * factor
        if problem.residual(x) <= tau * problem.delta:
            break
    return x, evaluations


class Wrapped(RegpyOperator):
    """√h F, so that regpy's plain Euclidean norm is the data norm."""

    def __init__(self, operator: dtigra.Operator) -> None:
        super().__init__(NumPyVectorSpace(CASE.truth.size), NumPyVectorSpace(CASE.truth.size))
        self.operator, self.root, self.evaluations = operator, operator.codomain.weight**0.5, 0

    def _eval(self, x: np.ndarray, differentiate: bool = False) -> np.ndarray:
        self.evaluations += 1
        value, adjoint = self.operator.linearize(x)
        if differentiate:
            self.x, self.adjoint_at_x = x.copy(), adjoint
        return self.root * value

    def _derivative(self, h: np.ndarray) -> np.ndarray:
        self.evaluations += 1
        size = np.linalg.norm(self.x) / max(np.linalg.norm(h), 1e-300)
        plus, minus = (self.operator(self.x + sign * size * h) for sign in (1, -1))
        return self.root * (plus - minus) / (2 * size)  # exact, as F is quadratic

    def _adjoint(self, r: np.ndarray) -> np.ndarray:
        self.evaluations += 1
        return self.adjoint_at_x(r / self.root)


def irgnm(problem: dtigra.Problem, x0: np.ndarray, tau: float) -> Outcome:
    """Its penalty is quadratic; α starts at 30 and shrinks by 0.8."""
    operator = Wrapped(problem.operator)
    setting = Setting(operator, L2, L2, data=operator.root * problem.data)
    solver = IrgnmCG(setting, regpar=30.0, regpar_step=0.8, init=x0.copy())
    solver.init = np.zeros_like(x0)  # start at x0, but centre the penalty at zero
    for _ in range(100):
        solver.next()
        if problem.residual(solver.x) <= tau * problem.delta:
            break
    return solver.x, operator.evaluations


def trial(method: Callable[..., Outcome], tau: float, case: tuple[int, float, float]) -> tuple:
    number, delta, start_norm = case
    draw = Draw.make(CASE, delta, seed=0, number=number)
    problem = draw.problem(P)
    x, evaluations = method(problem, start_norm * draw.direction, tau)
    fits = problem.residual(x) <= tau * problem.delta
    return fits, CASE.error(x, P), CASE.error(x, 2), evaluations


METHODS = {
    "`dtigra.solve`": ours,
    "L-BFGS-B, factor 0.7": partial(lbfgsb, factor=0.7),
    "L-BFGS-B, factor 0.5": partial(lbfgsb, factor=0.5),
    "IrgnmCG": irgnm,
}
logging.disable(logging.WARNING)

if __name__ == "__main__":
    cases = list(product(range(10), (0.05, 0.01), (1, 500, 1e4)))
    is_noisy = np.array([delta == 0.05 for _, delta, _ in cases])
    print("| τ | Method | Converged | Solved, ℓᵖ | ℓ² | Error | at 5% | at 1% | Evaluations |")
    print("|--:|---|--:|--:|--:|--:|--:|--:|--:|")
    with Pool(2) as pool:
        for tau, (name, method) in product((2, 1.1), METHODS.items()):
            fits, lp, l2, work = np.transpose(pool.map(partial(trial, method, tau), cases, 1))
            print(
                f"| {tau} | {name} | {fits.sum():.0f} | {fits @ (lp < 0.5):.0f} "
                f"| {fits @ (l2 < 0.5):.0f} | {np.median(lp):.3f} | {np.median(lp[is_noisy]):.3f} "
                f"| {np.median(lp[~is_noisy]):.3f} | {np.median(work):.0f} |"
            )
