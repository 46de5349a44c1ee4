import pytest
from matplotlib.figure import Figure

from dtigra.plugins.catalogue import catalogue, names
from dtigra.report.style import colour, make_logarithmic, plot_within


def test_a_colour_depends_on_the_name_alone():
    assert colour("solve") == "#009e73"
    assert colour("a") == "#005a32"  # 97 = 5·17 + 12, in any process


def test_our_methods_and_a_numbered_family_all_differ():
    methods = [*names(catalogue(), "method"), *(f"mine{k}" for k in range(10))]
    assert len(set(map(colour, methods))) == len(methods)


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0.19, 0.31, ["0.2", "0.25", "0.3"]),
        (2350, 2650, ["2,400", "2,500", "2,600"]),
        (8, 2000, ["10", "100", "1,000"]),
        (2.3e5, 3.1e5, ["2.5·10⁵", "3·10⁵"]),
        (5e-13, 2, ["10⁻¹²", "10⁻⁸", "10⁻⁴", "10⁰"]),
    ],
)
def test_any_range_gets_a_few_exact_labels(low, high, labels):
    axis = Figure().add_subplot(xlim=(low, high))
    make_logarithmic(axis.xaxis, most=4)
    assert [label.get_text() for label in axis.get_xticklabels(which="both")] == labels


def test_a_point_beyond_the_axes_points_outwards_from_their_edge():
    axis = Figure().add_subplot(xlim=(1, 10), ylim=(1, 10))
    plot_within(axis, [2, 3, 4, 99, 0], [2, float("nan"), 0, 5, 6], "o")
    drawn = {line.get_marker(): line.get_xydata().tolist() for line in axis.lines}
    assert drawn == {"o": [[2, 2]], "^": [[3, 10]], "v": [[4, 1]], ">": [[10, 5]], "<": [[1, 6]]}
