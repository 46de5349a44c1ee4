#!/usr/bin/env python3
"""Submit, watch or cancel jobs on PBS, SGE or LSF, according to the name that it is called by.

A job leaves its own verdict in a file, so the cluster needs no accounting. The scheduler is asked
only in order to notice a job that was killed. A login node's python3 may be as old as 3.6.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple


class Scheduler(NamedTuple):
    submit: str  # reads the script from its standard input
    job_id: str  # a pattern for what `submit` prints
    query: str
    ended: str  # a pattern for what `query` prints of a job that will run no more
    cancel: str


SCHEDULERS = {
    "pbs": Scheduler(
        submit="qsub -V -N {name} -S /bin/sh -j oe -o {log} -l walltime={time},mem={mem_mb}mb",
        job_id=r"^(\d\S*)$",
        query="qstat -f",
        ended=r"Unknown Job Id|has finished|job_state = [CF]",
        cancel="qdel",
    ),
    "sge": Scheduler(
        # Not h_vmem, which limits the address space. Ours is far above the memory in use.
        submit="qsub -terse -V -cwd -N {name} -S /bin/sh -j y -o {log}"
        " -l h_rt={time},mem_free={mem_mb}M",
        job_id=r"^(\d+)$",
        query="qstat -j",
        ended=r"do not exist|^error reason",
        cancel="qdel",
    ),
    "lsf": Scheduler(
        submit="bsub -J {name} -o {log} -W {runtime} -M {mem_mb}MB -R rusage[mem={mem_mb}MB]",
        job_id=r"^Job <(\d+)>",
        query="bjobs -noheader -o stat",
        ended=r"is not found|^(DONE|EXIT|ZOMBI)",
        cancel="bkill",
    ),
}
JOBS = Path(".snakemake", "cluster")
PATIENCE = 6  # looks at an ended job, while its verdict may be crossing the shared file system


def run(command: "list[str]", text: str = "") -> "tuple[int, str]":
    """The exit code, and all that was printed."""
    try:
        done = subprocess.run(
            command, input=text.encode(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    except OSError as error:
        sys.exit(f"Error: {command[0]}: {error.strerror}; is DTIGRA_SCHEDULER right for this host?")
    return done.returncode, done.stdout.decode(errors="replace")


def submit(scheduler: Scheduler, script: str) -> None:
    job = json.loads(re.search(r"^# properties = (.*)", Path(script).read_text("utf-8"), re.M)[1])
    name, resources = job.get("rule", "group"), job["resources"]
    minutes = int(resources.get("runtime", 60))
    JOBS.mkdir(parents=True, exist_ok=True)
    folder = JOBS / Path(tempfile.mkdtemp(prefix=f"{name}.", dir=JOBS)).name
    command = scheduler.submit.format(
        name=name[:15],  # the most that older PBS takes
        log=folder / "log",
        mem_mb=resources["mem_mb"],
        runtime=minutes,
        time=f"{minutes // 60}:{minutes % 60:02}:00",
    )
    script, verdict = (shlex.quote(str(Path(path).absolute())) for path in (script, folder))
    code, answer = run(
        [*shlex.split(command), *shlex.split(os.environ.get("DTIGRA_SUBMIT_OPTIONS", ""))],
        f"#!/bin/sh\nsh {script} && touch {verdict}/success || touch {verdict}/failed\n",
    )
    found = re.search(scheduler.job_id, answer, re.M)
    if code or not found:
        sys.exit(f"Error: `{command}` gave no job id, but said: {answer}")
    link = JOBS / found[1]
    if link.is_symlink():  # the scheduler has used this id before
        link.unlink()
    link.symlink_to(folder.name)
    print(found[1])


def status(scheduler: Scheduler, job_id: str) -> None:
    folder = JOBS / job_id
    folder.mkdir(parents=True, exist_ok=True)  # Snakemake may resume a job that we never saw
    files = {path.name for path in folder.iterdir()}  # a listing, as NFS remembers an absent name
    if files & {"success", "failed"}:
        print("success" if "success" in files else "failed")
        return
    _, answer = run([*scheduler.query.split(), job_id])
    # Any other answer, such as that of a scheduler that is down, leaves the job running.
    if re.search(scheduler.ended, answer, re.M):
        looks = sum(name.startswith("ended") for name in files) + 1
        (folder / f"ended{looks}").write_text(answer, "utf-8")
        if looks > PATIENCE:
            print(f"Job {job_id} was killed, or could not start; see {folder}/", file=sys.stderr)
            print("failed")
            return
    print("running")


def cancel(scheduler: Scheduler, *job_ids: str) -> None:
    sys.exit(run([scheduler.cancel, *job_ids])[0])


if __name__ == "__main__":
    chosen = os.environ.get("DTIGRA_SCHEDULER", "")
    if chosen.lower() not in SCHEDULERS:
        sys.exit(f"Error: DTIGRA_SCHEDULER is {chosen!r}; set it to one of {', '.join(SCHEDULERS)}")
    action = {"submit": submit, "status": status, "cancel": cancel}[Path(sys.argv[0]).name]
    action(SCHEDULERS[chosen.lower()], *sys.argv[1:])
