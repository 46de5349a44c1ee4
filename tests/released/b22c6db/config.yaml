# Every key that release b22c6db knew, with values that keep the results small.
seed: 3
truth: {n: 32, indices: [1, 3, 6], values: [3, -1, 0.5]}
grid: {p: [1.6], delta: [0.05], start_norm: [1, 500]}
tigra:
  alpha0: 1e5
  factor: 0.6
  ratio: 1.4
  step: {cap: 0.02, length: 1, constant: null}
  tau: 2.1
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
store: {per_decade: 3, every: 1000}
replication: {draws: 3, steps_per_job: 2e6}
comparison: {signals: 2}
data_files:
  - scan.csv
  - path: scan.csv
    name: every_key
    columns: [energy, counts]
    decimal: point
    spacing: null
    onset: 0
    full: false
    noise: 1%
    p: 1.6
    method: tigra
    wavelet: db2
