"""Result files. `load_grid` is the public name here."""

from dtigra.files.grid import load_grid

__all__ = ["load_grid"]
