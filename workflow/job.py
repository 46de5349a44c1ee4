"""How a rule hands its settings and files to a script.

Rules start scripts through the shell. Snakemake's `script:` directive fails when the path to
Python has a space, and adds the import of Snakemake to every job.
"""

import argparse
import json
from pathlib import Path
from typing import Any


def arguments() -> tuple[dict[str, Any], list[Path], list[Path]]:
    """The job's settings, inputs and outputs."""
    parser = argparse.ArgumentParser()
    parser.add_argument("settings", type=json.loads)
    parser.add_argument("--input", type=Path, nargs="*")
    parser.add_argument("--output", type=Path, nargs="+")
    job = parser.parse_args()
    return job.settings, job.input, job.output
