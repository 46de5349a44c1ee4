# `dtigra run` and envs/run select this profile, unless another is named.
rerun-incomplete: true  # outputs are whole or absent, so redoing an interrupted job is safe
keep-going: true  # a cell that fails does not hold up the others
scheduler: greedy  # the default starts a solver for integer programs before each job
max-checksum-file-size: 100000  # hashing every cell for every table and figure costs time
