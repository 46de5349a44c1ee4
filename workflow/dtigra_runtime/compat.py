"""Every use of a name that Snakemake does not document, each with its reason; see also cluster/.

If one is gone, `optional` warns once, and the workflow carries on without that repair.
"""

import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from dtigra_runtime import ROOT


@cache
def _warn(loss: str) -> None:
    print(f"Warning: dtigra does not know this Snakemake, so {loss}.", file=sys.stderr)


@contextmanager
def optional(loss: str) -> Iterator[None]:
    try:
        yield
    except (AttributeError, ImportError, LookupError, TypeError):
        _warn(loss)


def is_ours(job: Any) -> bool:
    """Another workflow may include ours as a module."""
    return Path(job.rule.snakefile).resolve().parent == ROOT / "workflow" / "rules"


def is_module(workflow: Any) -> bool:
    return Path(workflow.basedir).resolve() != ROOT


@dataclass
class Call:
    """How Snakemake was called. The defaults are safe for any call."""

    is_module: bool = True
    runs_jobs: bool = False
    uses_storage: bool = False
    uses_conda: bool = False
    is_plain: bool = False  # no flag asks for more output, or for less
    config_words: Sequence[str] = ()
    config_files: Sequence[Path] = ()


def read_call(workflow: Any) -> Call:
    """A Snakefile has no documented way to learn any of this."""
    call = Call()
    with optional("jobs cannot use --sdm conda"):
        methods = workflow.deployment_settings.deployment_method
        call.uses_conda = any(method.name == "CONDA" for method in methods)
    with optional("each job starts a new Python, which is slower"):
        shown = workflow.output_settings
        call.runs_jobs = workflow.is_main_process and not shown.dryrun
        call.is_plain = not (
            shown.verbose or shown.printshellcmds or shown.debug_dag or shown.quiet
        )
    with optional("a default storage provider is not refused in plain words"):
        call.uses_storage = workflow.storage_settings.default_storage_provider is not None
    with optional("a key that the config sets twice goes unnoticed"):
        call.is_module = is_module(workflow)
        call.config_words = workflow.config_settings.config_args
        call.config_files = [Path(name) for name in workflow.overwrite_configfiles]
    return call


def by_job(priority: Callable[[Any], int]) -> Callable[[Any], int] | int:
    """A priority for each job, to start the longest first. Older versions take only a number."""
    from snakemake import __version__

    return priority if tuple(map(int, __version__.split(".")[:2])) >= (9, 17) else 0


def filter_output(brief: logging.Filter) -> None:
    """A logger plugin would have to be installed, and would add to this output, not replace it."""
    with optional("its full output is shown"):
        from snakemake.logging import logger

        {handler.name: handler for handler in logger.handlers}["DefaultStreamHandler"].addFilter(
            brief
        )


@cache
def distrust_unrecorded() -> None:
    """Snakemake keeps a result that `.snakemake/` has no record of, whatever may have made it.

    Here a missing record counts as a change of code, so `--touch` and `--rerun-triggers` apply.
    """
    loss = "a result without a record in .snakemake/ is kept, and not redone"
    with optional(loss):
        from snakemake import persistence

        records = getattr(persistence, "PersistenceBase", None) or persistence.Persistence
        has_metadata, code_changed = records.has_metadata, records._code_changed

        def is_unrecorded(self: Any, job: Any) -> bool:
            with optional(loss):
                return is_ours(job) and not has_metadata(self, job)
            return False

        def is_changed(self: Any, job: Any, *more: Any, **named: Any) -> bool:
            return is_unrecorded(self, job) or code_changed(self, job, *more, **named)

        is_outdated = records.has_outdated_metadata
        records.has_outdated_metadata = lambda s, j: not is_unrecorded(s, j) and is_outdated(s, j)
        records.has_metadata = lambda s, j: has_metadata(s, j) or is_unrecorded(s, j)
        records._code_changed = is_changed
