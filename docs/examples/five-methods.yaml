# Five methods on five cases, with the same draws, starts and stopping level. See docs/methods.md.
case: [autoconvolution, elliptic, hammerstein, phase, transmission]
grid:
  methods: [tigra, landweber, solve, irgnm, nesterov]
  p: [1.2, 2]
  delta: [0.05, 0.01]
  start_norm: [1, 500]
comparison: {draws: 4, signals: 1}

# A run that fails would take most of the time, so these three end at about 20,000 evaluations.
solve: {tau: 2, max_evaluations: 20000}
landweber: {max_iterations: 10000}
nesterov: {max_iterations: 6000}
tigra: {max_levels: 80}  # α has then fallen below 1e-6
