"""What the workflow adds to the executors `slurm` and `cluster-generic`.

Like compat.py, these modules use names that Snakemake does not document.
"""

import sys
from functools import cache

from dtigra_runtime.cluster import groups
from dtigra_runtime.cluster.executor import Grouping, QuotedPython, Tidy
from dtigra_runtime.cluster.generic import Generic
from dtigra_runtime.cluster.slurm import Slurm
from dtigra_runtime.compat import optional

_REPAIRS = {
    "slurm": (Slurm, Tidy, Grouping, QuotedPython),
    "slurm-jobstep": (QuotedPython,),  # which starts a job on its node
    "cluster-generic": (Generic, Tidy, Grouping, QuotedPython),
}


@cache
def mend_executors() -> None:
    for name, repairs in _REPAIRS.items():
        if f"snakemake_executor_plugin_{name.replace('-', '_')}" not in sys.modules:
            continue
        with optional(f"the executor {name} works without the repairs of docs/cluster.md"):
            from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

            plugin = ExecutorPluginRegistry().get_plugin(name)
            for method in (key for each in repairs for key in vars(each) if key[0] != "_"):
                getattr(plugin.executor, method)  # a repair overrides only what is there
            plugin.executor = type("Executor", (*repairs, plugin.executor), {})
    groups.pack_when_planning(lambda executor: issubclass(executor, Grouping))
