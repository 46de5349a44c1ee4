# The keys and values that release 2c264f2 added, with settings that keep the results small.
seed: 5
case: [autoconvolution, phase, transmission]
truth: {n: 16}
phase: {n: 12, m: 40}
transmission: {n: 8}
grid: {methods: [tigra, solve], p: [1.6], delta: [0.05], start_norm: [1]}
tigra: {max_inner: 200}
solve: {alpha: 0.01, max_evaluations: 2000}
sweep:
  tigra:
    factor: [0.5, 0.7]
    step: {cap: [0.01]}
store: {per_decade: 2}
replication: {draws: 2}
comparison: {draws: 2, signals: 1}
data_files:
  - {path: spiked.csv, background: constant, band: true}
  - {path: spiked.csv, name: kept, keep_rows: true}
