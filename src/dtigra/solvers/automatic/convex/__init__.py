"""One convex problem at one α: ½ ‖A x - b‖² + α penalty(x), within bounds.

newton.py minimises it wherever a factorisation is affordable, and proves what it finds. It works on
the matrices of system.py, by the factorisations of factor.py, with the variables of cones.py.

proximal.py and splitting.py take first-order steps, which serve any size, and a nonlinear F too.
gap.py proves what they find. by_newton.py and by_steps.py are the two ways in.
"""
