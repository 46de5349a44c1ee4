"""The three methods side by side, on the paper's grid and on a suite of other signals."""
