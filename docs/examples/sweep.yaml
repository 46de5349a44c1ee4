# How do d-TIGRA's success and cost depend on its three free constants? See docs/sweeps.md.
# The paper's values are the middle ones.
sweep:
  tigra:
    factor: [0.3, 0.7, 0.9]
    ratio: [0.15, 1.5, 15]
    step: {cap: [0.005, 0.02, 0.08]}

grid:
  p: [1.2, 1.6]
  delta: [0.05, 0.01]
  start_norm: [1, 1000]
