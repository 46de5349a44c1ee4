#!/usr/bin/env python3
"""Submit, watch or cancel jobs on PBS, SGE or LSF, according to the name that it is called by.

A job leaves its own verdict in a file, so the cluster needs no accounting. The scheduler is asked
only in order to notice a job that was killed or cannot start. A login node's python3 may be as old
as 3.6.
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
    stuck: str  # and for the reason why a job stays in the queue, but will never start
    cancel: str


SCHEDULERS = {
    "pbs": Scheduler(
        submit="qsub -V -N {name} -S /bin/sh -j oe -o {log} -l walltime={time},mem={mem_mb}mb",
        job_id=r"^(\d\S*)$",
        query="qstat -f",
        ended=r"Unknown Job Id|has finished|job_state = [CF]",
        stuck=r"job held, too many failed attempts.*",
        cancel="qdel",
    ),
    "sge": Scheduler(
        # Not h_vmem, which limits the address space. Ours is far above the memory in use.
        submit="qsub -terse -V -cwd -N {name} -S /bin/sh -j y -o {log}"
        " -l h_rt={time},mem_free={mem_mb}M",
        job_id=r"^(\d+)$",
        query="qstat -j",
        ended=r"do not exist",
        stuck=r"^error reason.*",
        cancel="qdel",
    ),
    "lsf": Scheduler(
        submit="bsub -J {name} -o {log} -W {runtime} -M {mem_mb}MB -R rusage[mem={mem_mb}MB]",
        job_id=r"^Job <(\d+)>",
        query="bjobs -noheader -o stat",
        ended=r"is not found|^(DONE|EXIT|ZOMBI|UNKWN|POST_DONE|POST_ERR)",
        stuck=r"(?!)",  # none is known
        cancel="bkill",
    ),
}
JOBS = Path(".snakemake", "cluster")
PATIENCE = 6  # looks at an ended job, while its verdict may be crossing the shared file system
DROPPED = r"PATH|LD_\w+|PYTHON\w+"  # variables that a scheduler may replace or drop, despite -V


def run(command: "list[str]", text: str = "") -> "tuple[int, str]":
    """The exit code, and all that was printed. Ctrl-C does not reach the command."""
    try:
        done = subprocess.run(
            command,
            input=os.fsencode(text),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    except OSError as error:
        sys.exit(f"Error: {command[0]}: {error.strerror}; is DTIGRA_SCHEDULER right for this host?")
    return done.returncode, done.stdout.decode(errors="replace")


def job_script(script: str, folder: Path) -> str:
    kept = (name for name in sorted(os.environ) if re.fullmatch(DROPPED, name))
    exports = "".join(f"export {name}={shlex.quote(os.environ[name])}\n" for name in kept)
    script, verdict = (shlex.quote(str(Path(path).absolute())) for path in (script, folder))
    return f"#!/bin/sh\n{exports}sh {script} && touch {verdict}/success || touch {verdict}/failed\n"


def with_options(command: "list[str]", options: "list[str]", mem_mb: int) -> "list[str]":
    """PBS Pro refuses mem= beside select=, so the memory then goes into the select."""
    if not any("select=" in word for word in options):
        return command + options

    def with_memory(select: "re.Match[str]") -> str:
        return select[0] if ":mem=" in select[0] else f"{select[0]}:mem={mem_mb}mb"

    ours = [word.replace(f",mem={mem_mb}mb", "") for word in command]
    return ours + [re.sub(r"select=[^,]*", with_memory, word) for word in options]


def submit(scheduler: Scheduler, script: str) -> None:
    job = json.loads(re.search(r"^# properties = (.*)", Path(script).read_text("utf-8"), re.M)[1])
    name, resources = re.sub(r"\W", "_", job.get("rule") or job["groupid"]), job["resources"]
    minutes = int(resources.get("runtime", 60))
    JOBS.mkdir(parents=True, exist_ok=True)
    folder = JOBS / Path(tempfile.mkdtemp(prefix=f"{name}.", dir=JOBS)).name
    ours = scheduler.submit.format(
        name=name[:15],  # the most that older PBS takes
        log=folder / "log",
        mem_mb=resources["mem_mb"],
        runtime=minutes,
        time=f"{minutes // 60}:{minutes % 60:02}:00",
    )
    options = shlex.split(os.environ.get("DTIGRA_SUBMIT_OPTIONS", ""))
    command = with_options(shlex.split(ours), options, resources["mem_mb"])
    code, answer = run(command, job_script(script, folder))
    found = re.search(scheduler.job_id, answer, re.M)
    if code or not found:
        sys.exit(f"Error: `{' '.join(command)}` gave no job id, but said: {answer}")
    link = JOBS / found[1]
    if link.is_symlink():  # the scheduler has used this id before
        link.unlink()
    link.symlink_to(folder.name)
    print(found[1])


def query(scheduler: Scheduler, job_id: str) -> str:
    return run([*scheduler.query.split(), job_id])[1]


def give_up(scheduler: Scheduler, job_id: str, reason: str) -> None:
    """The job may still be listed, and must not come back to life beside its second attempt."""
    run([scheduler.cancel, job_id])
    print(f"Job {job_id} {reason}", file=sys.stderr)
    print("failed")


def status(scheduler: Scheduler, job_id: str) -> None:
    folder = JOBS / job_id
    folder.mkdir(parents=True, exist_ok=True)  # Snakemake may resume a job that we never saw
    files = {path.name for path in folder.iterdir()}  # a listing, as NFS remembers an absent name
    if files & {"success", "failed"}:
        print("success" if "success" in files else "failed")
        return
    answer = query(scheduler, job_id)
    stuck = re.search(scheduler.stuck, answer, re.M)
    if stuck:
        give_up(scheduler, job_id, f"cannot start, and is deleted: {' '.join(stuck[0].split())}")
        return
    # Any other answer, such as that of a scheduler that is down, leaves the job running.
    if re.search(scheduler.ended, answer, re.M):
        looks = sum(name.startswith("ended") for name in files) + 1
        (folder / f"ended{looks}").write_text(answer, "utf-8")
        if looks > PATIENCE:
            give_up(scheduler, job_id, f"was killed, or could not start; see {folder}/")
            return
    print("running")


def cancel(scheduler: Scheduler, *job_ids: str) -> None:
    """It is no failure if some of the jobs have ended already."""
    code, answer = run([scheduler.cancel, *job_ids])
    if code and not all(re.search(scheduler.ended, query(scheduler, j), re.M) for j in job_ids):
        sys.exit(answer)


if __name__ == "__main__":
    chosen = os.environ.get("DTIGRA_SCHEDULER", "")
    if chosen.lower() not in SCHEDULERS:
        sys.exit(f"Error: DTIGRA_SCHEDULER is {chosen!r}; set it to one of {', '.join(SCHEDULERS)}")
    action = {"submit": submit, "status": status, "cancel": cancel}[Path(sys.argv[0]).name]
    action(SCHEDULERS[chosen.lower()], *sys.argv[1:])
