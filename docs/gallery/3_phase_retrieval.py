"""
Sparse phase retrieval
======================

Find 8 spikes among 256 unknowns from 150 squared measurements y = (Ax)², with 1% noise. The signs
of Ax are lost, and there are fewer data than unknowns.

This example needs only the installed package.
"""

import matplotlib.pyplot as plt
import numpy as np

import dtigra

rng = np.random.default_rng(0)
A = rng.standard_normal((150, 256))
truth = np.zeros(256)
truth[rng.choice(256, 8, replace=False)] = rng.standard_normal(8)

# %%
# An operator of your own takes two functions: F(x), and the adjoint of its derivative,
# F′(x)ᵀr. ``check_operator`` raises an error if the two do not agree.


def forward(x):
    return (A @ x) ** 2


def adjoint(x, r):
    return 2 * A.T @ ((A @ x) * r)


F = dtigra.FunctionOperator(forward, adjoint, 256, 150)
dtigra.check_operator(F)

# %%
# ``solve`` finds its own start, and p = 1 gives exact zeros. Its search can fail, so read the
# status and the message.

noise = rng.standard_normal(150)
delta = 0.01 * np.linalg.norm(F(truth))
data = F(truth) + delta * noise / np.linalg.norm(noise)

result = dtigra.solve(dtigra.Problem(F, data, delta, p=1))
print(f"{result.status} after {result.evaluations} evaluations")
print(result.message)

# %%
# x and −x give the same data, so we compare the one that is nearer the truth. Beside the
# spikes, it has some tiny entries that fit the noise.

found = np.sign(result.x @ truth) * result.x
error = np.linalg.norm(found - truth) / np.linalg.norm(truth)

fig, ax = plt.subplots(layout="constrained")
ax.stem(np.flatnonzero(found), found[found != 0], basefmt=" ", label="found, where not zero")
ax.plot(np.flatnonzero(truth), truth[truth != 0], "ko", ms=12, mfc="none", label="truth")
ax.axhline(0, color="0.6", linewidth=1)
ax.set(xlabel="index", ylabel="x", xlim=(-5, 260), title=f"Relative error {error:.1%}")
ax.legend()
plt.show()
