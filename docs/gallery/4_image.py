"""
Sharpening an image
===================

Undo the blur of a picture of 48 by 64 pixels. The picture is made of flat patches, so few of its
Haar coefficients are large, and a penalty with p = 1 suits it.

This example needs only the installed package.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter

import dtigra

picture = np.zeros((48, 64))
picture[7:27, 6:30] = 1
picture[13:21, 13:23] = 0.3
picture[33:41, 10:55] = 0.6
rows, columns = np.indices(picture.shape)
picture[np.hypot(rows - 17, columns - 47) < 9] = 0.8

# %%
# The operator's functions get and give whole images. The blur is linear and symmetric, so it is
# its own adjoint.


def blurred(f):
    return gaussian_filter(f, 1.5, mode="wrap")


blur = dtigra.FunctionOperator(blurred, lambda f, r: blurred(r), picture.shape)
basis = dtigra.Wavelet(picture.shape, "haar")

noise = 0.002 * np.random.default_rng(0).standard_normal(picture.shape)
data = blurred(picture) + noise

result = dtigra.solve(dtigra.Problem(blur @ basis, data, np.linalg.norm(noise), p=1))
print(f"{result.status} after {result.evaluations} evaluations")

# %%
# The unknowns are the coefficients, and the basis turns them into an image. The edges are sharp
# again. What remains of the error is blocky, like the Haar wavelets themselves.

sharp = basis(result.x)
size = np.linalg.norm(picture)
panels = {
    "Truth": picture,
    f"Data, error {np.linalg.norm(data - picture) / size:.0%}": data,
    f"Result, error {np.linalg.norm(sharp - picture) / size:.0%}": sharp,
    "|Result − truth|": abs(sharp - picture),
}

fig, axes = plt.subplots(2, 2, layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    shown = ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set(title=title, xticks=[], yticks=[])
fig.colorbar(shown, ax=axes, shrink=0.6)
plt.show()
