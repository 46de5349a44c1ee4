# Every key that release c21dd8c knew, with values that keep the results small.
seed: 3
starts: independent
plugins: [mine.py]
case: autoconvolution
truth: {n: 32, indices: [1, 3, 6], values: [3, -1, 0.5]}
elliptic: {n: 64, indices: [0, 1, 3], values: [3.0, -1.5, 1.0], scale: 20.0}
hammerstein: {n: 64, m: 128, memory: 0.2, cubic: 1.0}
phase: {points: 12}
grid: {methods: [tigra, landweber, sweep], p: [1.6], delta: [0.05], start_norm: [1]}
tigra:
  alpha0: 1e5
  factor: 0.6
  ratio: 1.4
  step: {cap: 0.02, length: 1, constant: null}
  tau: 2.1
  stop: step
  max_inner: 2000
  max_levels: 100
landweber:
  scale: 0.9
  exponent: 0.96
  offset: 900
  use_start_norm: true
  step: {cap: 0.03, length: 1, constant: null}
  tau: 1.9
  max_iterations: 2000
solve: {tau: 1.2, max_evaluations: 20000}
irgnm: {alpha0: 0.3, factor: 0.7, tau: 2.0, sweeps: 3, cg_tolerance: 0.1, max_cg: 100, max_iterations: 100}
nesterov: {damping: 3.0, tau: 2.0, max_iterations: 50000}
sweep: {momentum: 0.6}  # the plug-in's method
store: {per_decade: 3, every: 1000}
replication: {draws: 3, steps_per_job: 2e6}
comparison: {draws: 2, signals: 2}
data_files:
  - path: peak.csv
    columns: [s, y]
    sigma: sigma
    decimal: point
    rows: "2:"
    block: 1
    spacing: null
    range: [0.5, 11.5]
    wavelength: false
    onset: null
    full: false
    background: constant
    shape: peak
    sign: positive
    response: 0.1
    noise: null
    basis: spline
    smoothing: 2
    band: true
  - {path: peak.csv, name: wavelets, full: true, basis: wavelet, wavelet: db2, p: 1.6, method: irgnm}
