"""Which methods the comparison runs, and with what settings."""

from dtigra.config.loading import Config
from dtigra.plugins.catalogue import Choice
from dtigra.solvers import OUR_METHOD, PAPER_METHODS
from dtigra.studies.comparison.signals import KINDS

# Ours and d-TIGRA from the same start, at the τ of each: a method, and whose τ it takes.
MATCHED = {
    "solve-at-tigra-tau": (OUR_METHOD, "tigra"),
    "tigra-at-solve-tau": ("tigra", OUR_METHOD),
    "solve-from-one-start": (OUR_METHOD, OUR_METHOD),
}


def compared(config: Config) -> list[str]:
    """Unless the config chooses the methods, ours is compared with the paper's two."""
    return list(config.grid.methods) if config.names_methods else [*PAPER_METHODS, OUR_METHOD]


def paper_case_extras(methods: list[str]) -> list[str]:
    """The files that only the paper's case has, by their names under results/comparison."""
    is_matched = {"tigra", OUR_METHOD} <= set(methods)
    solvers = [*methods, "oracle", *(MATCHED if is_matched else [])]
    return [
        *["solve_at_tigra_tau"] * is_matched,
        *["solve_without_start"] * (OUR_METHOD in methods),
        *(f"suite/{solver}/{kind}" for solver in solvers for kind in KINDS),
    ]


def suite_method(solver: str, config: Config) -> Choice:
    """A solver is a method, the oracle, or one of MATCHED."""
    if solver in MATCHED:
        method, other = map(config.method, MATCHED[solver])
        return method.changed({"tau": other.settings["tau"]})
    return config.method(OUR_METHOD if solver == "oracle" else solver)
