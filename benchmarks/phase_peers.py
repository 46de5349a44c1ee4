"""Two published methods for finding a sparse x from y = (A x)², in our own untuned versions.

Both know A itself, which `solve` does not. A product with A or Aᵀ counts as one evaluation, and so
does the pass over A² that ranks the unknowns. Each gives x and that count.
"""

import numpy as np
from numpy.linalg import norm


def hadamard_flow(a, y, goal, starts=10, steps=3000):
    """Gradient descent on x = u² - v², from one large entry. It stops at the residual `goal`.

    F. Wu and P. Rebeschini, "Hadamard Wirtinger flow for sparse phase retrieval",
    arXiv:2006.01065. The step 0.1 and the start 0.001 are the defaults of that paper's R code,
    which has ‖x‖ = 1.
    """
    unit, (m, n) = np.sqrt(y.mean()), a.shape
    y, goal, spent, ends = y / unit**2, goal / unit**2, 1, []
    for index in np.argsort(-(y @ a**2))[:starts]:
        u, v = np.full((2, n), 1e-3)
        u[index] = 3**-0.25
        for _ in range(steps):
            z, spent = a @ (x := u * u - v * v), spent + 1
            if (residual := norm(z * z - y)) <= goal:
                return unit * x, spent
            if not np.isfinite(residual):
                break
            slope, spent = 2 * 0.1 / m * ((z * z - y) * z) @ a, spent + 1
            u, v = u * (1 - slope), v * (1 + slope)
        ends.append((min(np.inf, residual), x))
    return unit * min(ends, key=lambda end: end[0])[1], spent


def sparta(a, y, count, steps=1000):
    """Truncated amplitude flow with hard thresholding, which is told the number of spikes.

    G. Wang, L. Zhang, G. B. Giannakis, M. Akçakaya and J. Chen, "Sparse phase retrieval via
    truncated amplitude flow", arXiv:1611.07641. We follow the account of it in the code of Wu and
    Rebeschini, with the step 1 and γ = 1.
    """
    (m, n), amplitudes = a.shape, np.sqrt(y.clip(min=0))
    support = np.argsort(-(y @ a**2))[:count]
    lengths = norm(a[:, support], axis=1)
    aligned = (a[:, support] / lengths[:, None])[np.argsort(-amplitudes / lengths)[: -(-m // 6)]]
    x, spent = np.zeros(n), 1
    x[support] = np.sqrt(y.mean()) * np.linalg.svd(aligned)[2][0]
    for _ in range(steps):
        z, spent = a @ x, spent + 2
        new = x - np.where(2 * np.abs(z) > amplitudes, z - amplitudes * np.sign(z), 0) @ a / m
        new[np.argsort(np.abs(new))[:-count]] = 0
        if norm(new - x) <= 1e-4 * norm(x):
            break
        x = new
    return x, spent
