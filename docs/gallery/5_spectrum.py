"""
A measured spectrum
===================

Find the line f behind a spectrum f ∗ f, with its uncertainty. The file is made up, so we know the
answer. Like a measurement, it has an uneven axis, a sloping background, and noise that grows with
the signal.

This example needs the installed package and the file ``docs/examples/peak.csv`` from a clone.
Set ``path`` to that file.
"""

import matplotlib.pyplot as plt
import numpy as np

from dtigra.measured import deautoconvolve, read

path = "../examples/peak.csv"
data = read(path)
fit = deautoconvolve(data.s, data.y, sigma=data.sigma)

# %%
# The answer is an xarray Dataset. Read its verdict before you use f. The position, width and area
# of the line each come with a 95% interval.

print(fit.verdict)
for name in ["position", "width", "area"]:
    value, low, high = (float(fit[name + end]) for end in ["", "_low", "_high"])
    print(f"{name}: {value:.2f} ({low:.2f} to {high:.2f})")

# %%
# The first lines of the file give the true f. With a file of your own, leave it out.

t = fit.t
truth = 400 * np.exp(-(((t - 291.4) / 0.45) ** 2))
truth += 260 * np.exp(-(((t - 292.7) / 0.8) ** 2))

fig, (top, bottom) = plt.subplots(2, layout="constrained")
top.plot(fit.s, fit["data"], ".", color="0.6", label="data")
top.plot(fit.s, fit["fit"], label="fit")
top.plot(fit.s, fit.background, ":", label="background")
top.set(xlabel="s (THz)", ylabel="intensity")
top.legend()
bottom.fill_between(t, fit.f_low, fit.f_high, alpha=0.3, label="95% band")
bottom.plot(t, fit.f, label="found")
bottom.plot(t, truth, "k--", label="truth")
bottom.set(xlabel="t (THz)", ylabel="f")
bottom.legend()
plt.show()
