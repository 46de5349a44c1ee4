"""Call Snakemake in a fork of a process that has imported its libraries, but nothing of ours.

The imports take longer than most calls in these tests.
"""

import gc
import multiprocessing
import os
import sys
import tempfile

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        *("snakemake.cli", "snakemake.profiles", "snakemake.report.html_reporter", "smart_open"),
        *("numba.extending", "pydantic.main", "ruamel.yaml", "xarray"),
    ]
)


def _main(arguments, folder, variables, output):
    from snakemake.cli import main

    gc.freeze()  # or the collector would scan, and so copy, all that was imported
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:0] = filter(None, variables.get("PYTHONPATH", "").split(os.pathsep))
    for stream in (1, 2):
        os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), stream)
    sys.argv = ["snakemake", *arguments]
    main()


def snakemake(arguments, folder, variables):
    """The exit code, and all that was printed."""
    with tempfile.NamedTemporaryFile("r") as output:
        given = list(map(str, arguments)), folder, variables, output.name
        process = _CONTEXT.Process(target=_main, args=given)
        process.start()
        process.join(900)
        process.kill()
        return process.exitcode, output.read()
