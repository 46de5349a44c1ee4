# Every number of the experiment. Override any of it with --configfile FILE, or like this:
#   dtigra run --cores all --config 'grid={p: [1.2]}' seed=1

seed: 0  # of the noise and the starts
# independent: each noise level and start norm has its own random start.
# shared: the starts of one noise level differ only in their norm.
starts: independent

plugins: []  # your files with methods and cases; see docs/own-method.md
# The test problem, or a list of several. docs/methods.md has ours, and you can add yours.
case: autoconvolution

# A method or a case has its settings under its name. For one that is not listed here, the
# settings are its function's keywords, such as irgnm: {tau: 1.5} or elliptic: {n: 64}.

truth:  # the settings of autoconvolution, the one case whose section has another name
  n: 512  # points, a power of two up to 1048576
  indices: [1, 3, 6]  # the Haar coefficients that are not zero, counted from 0
  values: [3, -1, 0.5]  # and their values

grid:
  # methods: [tigra, landweber]  # also solve, irgnm, nesterov, or yours
  p: [1.2, 1.6, 2]  # exponent of the penalty, in [1, 2]; tigra, landweber and nesterov need p > 1
  delta: [0.05, 0.01, 0.005]  # norm of the noise, relative to the exact data
  start_norm: [1, 500, 1000, 10000]  # l2 norm of the start

tigra:
  alpha0: 1e6  # the first alpha
  factor: 0.7  # alpha shrinks by this from level to level
  ratio: 1.5  # a level ends when the gradient's norm is at most ratio * alpha
  step:  # the step size is min(length / gradient's norm, cap)
    cap: 0.02
    length: 1
    constant: null  # a number here replaces that rule
  tau: 2  # the run ends when the residual is at most tau * delta
  stop: step  # test that after every step, as the authors did; level: after each level, as printed
  max_inner: 3000  # steps in one level
  max_levels: 200  # the paper has no such limit

landweber:  # alpha_k = scale * |x0| / (k + offset)^exponent
  scale: 1  # 1 and 0.95 give the paper's Table 2; its text prints 0.5 and 0.99
  exponent: 0.95
  offset: 1000
  use_start_norm: true  # false drops the factor |x0|
  step:  # as above; the original method has constant: 1
    cap: 0.02
    length: 1
    constant: null
  tau: 2  # as above
  max_iterations: 200000  # steps before the run is given up

solve:  # our solver; the comparison uses it, and so do wavelet fits of data files
  tau: 1.1  # as above
  max_evaluations: 500000  # of the operator or its adjoint

# Values of any settings, for the target `sweep`. Every combination runs on every cell of the grid,
# at most 5000 runs in all. See docs/sweeps.md.
#   sweep: {tigra: {factor: [0.5, 0.7], step: {cap: [0.01, 0.02]}}}
sweep: {}

store:  # which iterates a cell keeps besides the last of each level; at most 4 GiB in all
  per_decade: 20  # about this many for each tenfold of the step count
  every: 0  # a number m keeps every m-th iterate too; 0 keeps no more

replication:  # runs the paper's cells that are in the grid
  # Draws of noise and start for each cell, at most 10000. null means 100 for Table 1, and else 20.
  draws: null
  steps_per_job: 2e6  # a cell's draws are split into jobs of about this size

comparison:
  draws: 5  # of noise and start for each cell
  signals: 20  # random test functions of each of six kinds; see docs/benchmarks.md

# Your own self-convolutions. An entry is a path, or has the options of `dtigra solve`:
#   data_files:
#     - docs/examples/peak.csv
#     - {path: scan.txt, name: smooth, background: step, columns: [energy, counts]}
data_files: []
