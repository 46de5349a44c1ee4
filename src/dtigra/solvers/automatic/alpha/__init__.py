"""The choice of α.

rules.py chooses among the levels of a path, by the scores of score.py. levels.py says what a path
is and which α are tried, and noise.py when a δ is given up. None of the four runs a minimiser.

path.py solves the levels that they ask for, and freedom.py finds their degrees of freedom.
"""
