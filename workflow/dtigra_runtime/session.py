"""What one call of Snakemake sets up around its jobs.

As a module of another workflow, it sets only variables whose names begin with DTIGRA_.
"""

import atexit
import gc
import os
import re
import shlex
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from dtigra_runtime import ROOT, compat, job, launch, server
from dtigra_runtime.progress import Brief

_IMPORT_NAMES = {"PyWavelets": "pywt"}


def _libraries() -> list[str]:
    """Those that pyproject.toml asks for, but for Snakemake and its executors."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = project["dependencies"] + project["optional-dependencies"]["workflow"]
    names = [re.split(r"[^\w.-]", requirement)[0] for requirement in wanted]
    return [name for name in names if not name.startswith("snakemake")]


def _is_missing(library: str) -> bool:
    try:
        return find_spec(_IMPORT_NAMES.get(library, library)) is None
    except ImportError:
        return True


def prepare(workflow: Any) -> compat.Call:
    """Before anything slow, so that the server warms up while Snakemake plans."""
    if missing := list(filter(_is_missing, _libraries())):
        sys.exit(
            f"Error: Snakemake's Python lacks {', '.join(missing)}. In {ROOT}, run\n"
            f"  {shlex.quote(sys.executable)} -m pip install '.[workflow]'"
        )
    call = compat.read_call(workflow)
    if not call.is_module:
        gc.set_threshold(200_000)  # planning makes many objects, and frees few
        atexit.register(gc.freeze)  # spares the exit a scan of them all
        job.set_up_libraries()  # a user's case is built here too
        if os.environ.get("DTIGRA_OUTPUT") == "brief" and call.runs_jobs and call.is_plain:
            compat.filter_output(Brief())
    os.environ["DTIGRA_PYTHON"] = "python" if call.uses_conda else sys.executable
    os.environ["DTIGRA_LAUNCH"] = launch.__file__
    os.environ.pop("DTIGRA_SERVER", None)  # a job on a cluster inherits the login node's
    is_wanted = os.environ.get("DTIGRA_FRESH_JOBS", "") in ("", "0")
    if is_wanted and call.runs_jobs and not call.uses_conda:
        server.start()
    compat.distrust_unrecorded()
    compat.mend_slurm()
    return call


@contextmanager
def leaving_no_trace() -> Iterator[None]:
    """Around imports, which must neither hide a parent's modules nor give its jobs variables."""
    variables = set(os.environ)
    ours = [
        entry
        for entry in sys.path
        if Path(entry).resolve() in (ROOT, *map(Path, launch.IMPORT_PATH))
    ]
    yield
    sys.path[:] = [entry for entry in sys.path if entry not in ours]
    for name in set(os.environ) - variables:  # netCDF4 sets one, for example
        del os.environ[name]
