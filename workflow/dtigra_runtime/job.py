"""One job, from its command line to its exit. A fresh process and a forked one both run this."""

import atexit
import gc
import io
import os
import resource
import runpy
import sys
import time
import traceback
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import NoReturn

from dtigra_runtime import PACKAGE, SCRIPTS
from dtigra_runtime.arguments import runs_users_code


def set_up_libraries() -> None:
    """Before they are imported."""
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # some file systems have no locks
    if not os.access(PACKAGE / "kernels", os.W_OK):
        # The home folder may be read-only too, and then every job would compile for itself.
        os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(".snakemake", "numba").resolve()))


def _write_benchmark(log: Path, seconds: float) -> None:
    """In the columns of Snakemake's `benchmark:`, which would measure launch.py and not the job."""
    usage, parts = resource.getrusage(resource.RUSAGE_SELF), list(log.with_suffix(".tsv").parts)
    cpu, unit = usage.ru_utime + usage.ru_stime, 2**20 if sys.platform == "darwin" else 2**10
    row = {
        "s": f"{seconds:.4f}",
        "h:m:s": str(timedelta(seconds=int(seconds))),
        "max_rss": f"{usage.ru_maxrss / unit:.2f}",
        **dict.fromkeys(("max_vms", "max_uss", "max_pss", "io_in", "io_out"), "NA"),
        "mean_load": f"{100 * cpu / seconds:.2f}",
        "cpu_time": f"{cpu:.2f}",
    }
    place = max(k for k, part in enumerate(parts) if part == "logs")
    path = Path(*parts[:place], "benchmarks", *parts[place + 1 :])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\t".join(row) + "\n" + "\t".join(row.values()) + "\n")


def _run_script(script: str) -> int:
    from dtigra.plugins.faults import PluginError

    try:
        runpy.run_path(str(SCRIPTS / script))
    except PluginError as error:
        if error.__cause__:
            traceback.print_exception(error.__cause__)
        print(f"Error: {error}", file=sys.stderr)
    except SystemExit as error:
        print(error, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    else:
        return 0
    return 1


def _flush_files() -> None:
    """Python may end without flushing a file that a user's module still holds open."""
    for each in gc.get_objects():
        if type(each) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
            with suppress(ValueError):  # it is closed
                each.flush()


def main() -> NoReturn:
    """Run the script that the first argument names, with its output in the log that follows."""
    script, log, started = sys.argv[1], Path(sys.argv[2]), time.perf_counter()
    sys.argv = [script, *sys.argv[3:]]
    set_up_libraries()
    with log.open("a") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
    # Our own code needs neither the collector nor Python's clean-up, which both scan every module.
    is_ours = not runs_users_code()
    if is_ours:
        gc.set_threshold(1_000_000)
    else:
        atexit.register(_flush_files)
    code = _run_script(script)
    _write_benchmark(log, time.perf_counter() - started)
    if is_ours:
        sys.stdout.flush()
        os._exit(code)
    sys.exit(code)
