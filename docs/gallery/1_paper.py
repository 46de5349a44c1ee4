"""
The paper's problem
===================

Recover a function f from its autoconvolution f ∗ f, as in the paper. Only three of the 512 Haar
coefficients of f are not zero. The data have 1% noise, and the start is random and far away.

This example needs only the installed package.
"""

import matplotlib.pyplot as plt
import numpy as np

import dtigra

n = 512
basis = dtigra.Haar(n)
F = dtigra.Autoconvolution(n) @ basis
truth = np.zeros(n)
truth[[1, 3, 6]] = 3, -1, 0.5

# %%
# The data are measured in the norm of L²(0, 1), which is their root mean square.

rng = np.random.default_rng(0)
delta = 0.01 * np.sqrt(np.mean(F(truth) ** 2))
noise = rng.standard_normal(n)
data = F(truth) + delta * noise / np.sqrt(np.mean(noise**2))

start = rng.standard_normal(n)
start *= 500 / np.linalg.norm(start)

# %%
# With ``stop="step"``, d-TIGRA tests the residual after every step, as it did for the paper's
# tables.

problem = dtigra.Problem(F, data, delta, p=1.2)
result = dtigra.dual_tigra(problem, start, stop="step")
print(f"{result.status} after {result.levels} levels and {result.iterations} steps")

# %%
# f and −f give the same data, so we draw the one that is nearer the truth. The penalty
# shrinks the coefficients, and the smallest of the three suffers most.

found = np.sign(result.x @ truth) * result.x
t = (np.arange(n) + 0.5) / n

fig, (top, bottom) = plt.subplots(2, layout="constrained")
top.plot(t + 0.5 / n, data, ".", color="0.6", label="data")
top.plot(t + 0.5 / n, F(found), label="fit")
top.set(xlabel="s", ylabel="f ∗ f")
top.legend()
bottom.plot(t, basis(truth), "k--", label="truth")
bottom.plot(t, basis(found), label="d-TIGRA")
bottom.set(xlabel="t", ylabel="f")
bottom.legend()
plt.show()
