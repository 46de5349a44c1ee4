import json
from itertools import pairwise

import numpy as np
import pytest
import xarray as xr

from dtigra.report.style import colour
from dtigra.studies.comparison.overview import overview
from dtigra.studies.comparison.summary import on_grid
from dtigra.studies.methods.evaluations import evaluations
from dtigra.studies.methods.reconstructions import reconstructions

CENTRES = [0.25, 0.75]


def truth(x=(1.0, 2.0), t=CENTRES, s=CENTRES):
    variables = {"f": ("t", [1.0, 2.0]), "x": ("coefficient", list(x))}
    return xr.Dataset(variables, {"t": t, "s": s}, {"title": "case"})


def cell(method, p, error, status="converged", spent=100, shape=(2,)):
    data = {
        "error": ("record", [1e5, 1, error]),
        "evaluations_so_far": ("record", [0, 7, spent]),
        "f_aligned": xr.DataArray(np.full(shape, error)),
    }
    place = {"method": method, "title": method.upper(), "p": p, "delta": 0.05, "start_norm": 1}
    return xr.Dataset(data, attrs=place | {"evaluations": spent, "status": status})


def score(problems, method, errors, spent):
    values = {"status": ["converged"] * len(errors), "error": errors, "evaluations": spent}
    attrs = {"method": method, "title": method.upper(), "settings": json.dumps({})}
    return on_grid(problems, xr.Dataset({k: ("trial", v) for k, v in values.items()}, attrs=attrs))


def test_the_truth_lies_under_the_answers_and_the_best_is_on_top():
    runs = [cell("a", 1.2, 0.1), cell("a", 2, 0.2), cell("b", 1.2, 0.3), cell("b", 2, 4, "stalled")]
    lines = reconstructions(truth(), runs).axes[1].lines[:3]
    assert [line.get_ydata()[0] for line in lines] == [1, 4, 0.2]
    assert [line.get_color() for line in lines[1:]] == [colour("b"), colour("a")]


def test_many_methods_get_a_panel_each():
    runs = [cell("a", 2, 0.1), cell("b", 2, 0.2), cell("c", 2, 3, "stalled")]
    axes = reconstructions(truth(), runs).axes
    assert [axis.get_title() for axis in axes] == ["A: e = 0.1", "B: e = 0.2", "C: stalled"]
    assert [axis.lines[1].get_ydata()[0] for axis in axes] == [0.1, 0.2, 3]


@pytest.mark.parametrize(
    ("case", "label", "places"),
    [
        (truth(), "index i", [0, 1]),
        (truth(x=(3, -1)), "t", CENTRES),
        (truth(s=[0.5, 1]), "t", CENTRES),
        (truth(t=[3, 4]), "t", [3, 4]),
    ],
)
def test_only_a_case_without_basis_or_axes_is_drawn_over_indices(case, label, places):
    [axis] = reconstructions(case, [cell("a", 2, 0.1)]).axes
    assert (axis.get_xlabel(), list(axis.lines[1].get_xdata())) == (label, places)


@pytest.mark.parametrize("shape", [(2, 3), (3, 2, 3)])
def test_images_share_the_grey_scale_of_the_truth(shape):
    f = np.arange(np.prod(shape), dtype=float).reshape(shape)
    case = xr.Dataset({"f": xr.DataArray(f)}, attrs={"title": "case"})
    runs = [cell("a", 2, 0.1, shape=shape), cell("b", 2, 99, shape=shape)]
    first, *answers = [axis.images[0] for axis in reconstructions(case, runs).axes[:3]]
    assert first.get_array().tolist() == (f if f.ndim == 2 else f[1]).tolist()
    assert [image.get_array()[0, 0] for image in answers] == [0.1, 99]
    assert {image.get_clim() for image in answers} == {first.get_clim()}


def test_neither_a_failed_run_nor_the_course_stretches_the_axes_of_the_ends():
    failed = cell("b", 2, 1e9, "diverged", 10**6)
    runs = [cell("a", 1.2, 0.1), cell("a", 2, 0.2, spent=200), cell("b", 1.2, 0.15), failed]
    ends, course = evaluations(truth(), runs).axes
    assert ends.axis() == pytest.approx((100 / 1.1, 220, 0.1 / 1.1, 0.22))
    assert ends.lines[0].get_xydata().tolist() == [[100, 0.1], [200, 0.2]]
    assert ends.lines[-1].get_marker() == "^"
    assert course.get_ylim()[1] < 1.5
    assert course.lines[1].get_xydata().tolist() == [[1, 1e5], [7, 1], [100, 0.15]]


def test_the_overview_repeats_no_line():
    scores = [
        score("all", "a", [0.1], [5]),
        score("all", "a", [0.1], [5]),
        score("all", "b", [0.7], [5]),
        score("the same", "a", [0.1], [5]),
        score("others", "a", [0.2], [5]),
    ]
    bars = overview(scores, "case").axes[0]
    assert [label.get_text() for label in bars.get_yticklabels()] == ["all", "others", *"ABA"]
    assert [bar.get_width() for bar in bars.patches] == [100, 0, 100]


@pytest.mark.parametrize("ratio", [1, 1.3, 3, 8, 40, 1e4])
def test_the_labels_of_the_overview_do_not_touch(ratio):
    figure = overview([score("all", "a", [0.3 / ratio, 0.3], [2500, 2500 * ratio])], "case")
    figure.draw_without_rendering()
    for axis in figure.axes[1:]:
        boxes = [label.get_window_extent() for label in axis.get_xticklabels(which="both")]
        assert len(boxes) >= 2
        assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
