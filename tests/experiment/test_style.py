from dtigra.experiment.style import colour, colours
from dtigra.plugins.catalogue import catalogue, names


def test_a_colour_does_not_depend_on_the_other_methods():
    assert colours(["solve"]) == {"solve": "#009e73"}
    assert colours(["mine", "solve"]) == colours(["solve", "mine"])
    assert colours(["yours", "tigra", "mine"])["mine"] == colour("mine")


def test_our_methods_and_a_numbered_family_all_differ():
    methods = [*names(catalogue(), "method"), *(f"mine{k}" for k in range(10))]
    assert len(set(colours(methods).values())) == len(methods)
