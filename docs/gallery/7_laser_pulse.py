"""
The complex spectrum of a laser pulse
=====================================

The self-diffraction SPIDER method measures the autoconvolution of a pulse's complex spectrum.
Undoing it gives the spectrum's phase, and so the pulse's shape in time. See Gerth, Hofmann,
Birkholz, Koke and Steinmeyer, "Regularization of an autoconvolution problem in ultrashort laser
pulse characterization", arXiv:1301.6061. Their equation also has a kernel, which is 1 here.

This example needs only the installed package.
"""

import matplotlib.pyplot as plt
import numpy as np

import dtigra

n = 96
frequency = np.linspace(-1, 1, n)
amplitude = np.exp(-((frequency + 0.2) ** 2) / 0.08) + 0.6 * np.exp(
    -((frequency - 0.35) ** 2) / 0.05
)
truth = amplitude * np.exp(1j * (3 * frequency**2 + 2 * frequency**3))

# %%
# For complex unknowns, the adjoint is the conjugate transpose of the derivative.
# ``np.correlate`` conjugates its second argument.


def forward(x):
    return np.convolve(x, x)


def adjoint(x, r):
    return 2 * np.correlate(r, x, "valid")


spectra, harmonics = dtigra.Space(n, dtype=complex), dtigra.Space(2 * n - 1, dtype=complex)
F = dtigra.FunctionOperator(forward, adjoint, spectra, harmonics, degree=2)
dtigra.check_operator(F)

# %%
# The data have 2% noise. The spectrum is smooth, so the penalty is on its second differences.
# The search starts from a bell with a flat phase.

noise = np.random.default_rng(0).standard_normal((2 * n - 1, 2)) @ [1, 1j]
delta = 0.02 * np.linalg.norm(F(truth))
data = F(truth) + delta * noise / np.linalg.norm(noise)

problem = dtigra.Problem(F, data, delta, p=2, transform=dtigra.Differences(n, order=2))
result = dtigra.solve(problem, np.exp(-(frequency**2) / 0.2))
print(f"{result.status} after {result.evaluations} evaluations")

# %%
# x and −x give the same data, so we compare the one that is nearer the truth. The phase means
# nothing where there is no light, so it is drawn only above 5% of the peak.

found = np.sign(np.vdot(result.x, truth).real) * result.x
error = np.linalg.norm(found - truth) / np.linalg.norm(truth)
is_lit = amplitude > 0.05

fig, (top, bottom) = plt.subplots(2, sharex=True, layout="constrained")
for x, style, label in (truth, "k--", "truth"), (found, "C0", "found"):
    top.plot(frequency, abs(x), style, label=label)
    bottom.plot(frequency[is_lit], np.unwrap(np.angle(x[is_lit])), style)
top.set(ylabel="amplitude", title=f"Relative error {error:.1%}")
bottom.set(xlabel="frequency", ylabel="phase")
top.legend()
plt.show()
