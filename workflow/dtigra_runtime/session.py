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

from dtigra_runtime import PACKAGE, ROOT, cluster, compat, job, launch, server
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
        where, what = (
            (f"In {ROOT}, run", ".") if PACKAGE.is_relative_to(ROOT) else ("Run", "dtigra")
        )
        sys.exit(
            f"Error: Snakemake's Python lacks {', '.join(missing)}. {where}\n"
            f"  {shlex.quote(sys.executable)} -m pip install '{what}[workflow]'"
        )
    call = compat.read_call(workflow)
    if call.uses_storage:
        sys.exit(
            "Error: dtigra does not work with --default-storage-provider, as its jobs write and "
            "rename plain files; to put the results elsewhere, use --directory FOLDER"
        )
    if not call.is_module:
        gc.set_threshold(200_000)  # planning makes many objects, and frees few
        atexit.register(gc.freeze)  # spares the exit a scan of them all
        job.set_up_libraries()  # a user's case is built here too
        if os.environ.get("DTIGRA_OUTPUT") == "brief" and call.runs_jobs and call.is_plain:
            compat.filter_output(Brief(only_touches=bool({"--touch", "-t"} & set(sys.argv))))
    os.environ["DTIGRA_PYTHON"] = "python" if call.uses_conda else sys.executable
    os.environ["DTIGRA_LAUNCH"] = launch.__file__
    os.environ.pop("DTIGRA_SERVER", None)  # a job on a cluster inherits the login node's
    is_wanted = os.environ.get("DTIGRA_FRESH_JOBS", "") in ("", "0")
    has_many_jobs = call.runs_jobs or server.IN_GROUP in os.environ
    if is_wanted and has_many_jobs and not call.uses_conda:
        server.start()
    compat.distrust_unrecorded()
    cluster.mend_executors()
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
