# dtigra run [target] --profile slurm; see docs/cluster.md.
executor: slurm
jobs: 100  # in the queue at once
local-cores: 2  # for the small steps, which stay on the login node
group-components:
  seconds_per_job: 60  # short cells travel together, in jobs of about this much expected work
scheduler: greedy  # the default starts a solver for integer programs before each job
retries: 2  # each with more memory and time
keep-going: true
rerun-incomplete: true
latency-wait: 60  # seconds for a finished job's files to appear
slurm-init-seconds-before-status-checks: 10
slurm-status-command: squeue  # sacct sees nothing where accounting is off

# Set these here, or with --default-resources slurm_partition=NAME slurm_account=NAME.
# default-resources:
#   slurm_partition: NAME
#   slurm_account: NAME
