"""The instrument's response, which blurs f * f."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from dtigra.arrays import Vector
from dtigra.checks.arrays import ArrayOf
from dtigra.measured.data import Data
from dtigra.measured.options import InputError, Options, plain
from dtigra.measured.reading.formats import read


class Response(NamedTuple):
    """What the instrument shows for a sharp line at offset 0."""

    offsets: Vector
    values: Vector

    def matrix(self, n: int) -> Any:
        """The blur on a grid of spacing 1/n. Beyond its end, the signal is taken as level."""
        areas = np.diff(self.offsets) * (self.values[1:] + self.values[:-1])
        mass = np.r_[0, np.cumsum(areas)] / areas.sum()
        shifts = np.arange(1 - n, n)
        weights = np.diff(np.interp(np.r_[shifts - 0.5, n - 0.5] / n, self.offsets, mass))
        shifts, weights = shifts[weights != 0], weights[weights != 0]
        rows, used = np.nonzero(np.subtract.outer(np.arange(n), shifts) >= 0)
        columns = (rows - shifts[used]).clip(max=n - 1)
        blur = sparse.csr_array((weights[used], (rows, columns)), shape=(n, n))
        return blur.toarray() if blur.nnz > n * n / 20 else blur


def given_response(options: Options, data: Data) -> Response | None:
    """A profile whose axis does not span zero is centred on its centroid."""
    if (given := options.response) is None:
        return None
    if options.response_width is not None:
        shares = np.linspace(-2, 2, 401)
        offsets, values = options.response_width * shares, np.exp(-4 * math.log(2) * shares**2)
    else:
        try:
            if options.response_file:
                given = (table := read(options.response_file)).s, table.y
            if given[0] is None:
                raise InputError("it needs two columns: the offset, and the response there")
            offsets = ArrayOf((None,), finite=True).check("the offsets", given[0])
            values = ArrayOf((offsets.size,), finite=True).check("the values", given[1])
            if not (values.sum() > 0 and np.ptp(offsets) > 0):
                raise InputError("its area must be above 0")
        except ValueError as error:
            raise InputError(f"{plain(options.response_file or 'response')}: {error}") from None
        if not offsets.min() < 0 < offsets.max():
            offsets -= np.average(offsets, weights=values)
    offsets = data.stretch * offsets
    if np.average(np.abs(offsets), weights=np.abs(values)) > np.ptp(data.s) / 4:
        raise InputError("the response is about as wide as the data; give it in the units of s")
    return Response(np.sort(offsets), values[np.argsort(offsets)])
