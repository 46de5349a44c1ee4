# DTIGRA_SCHEDULER=pbs dtigra run [target] --profile cluster-generic
# See docs/cluster.md.
executor: cluster-generic
envvars: [DTIGRA_SCHEDULER]  # pbs, sge or lsf
# These three are links to scheduler.py, in this folder.
cluster-generic-submit-cmd: submit
cluster-generic-status-cmd: status
cluster-generic-cancel-cmd: cancel
jobs: 100  # in the queue at once
local-cores: 2  # for the small steps, which stay on the login node
group-components:
  seconds_per_job: 60  # short cells travel together, in jobs of about this much expected work
scheduler: greedy  # the default starts a solver for integer programs before each job
retries: 2  # each with more memory and time
keep-going: true
rerun-incomplete: true
latency-wait: 60  # seconds for a finished job's files to appear
