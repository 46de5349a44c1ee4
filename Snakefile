import os
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(str(workflow.current_basedir)).resolve()
sys.path[:0] = [str(ROOT / "src"), str(ROOT)]  # the package beside this file, not an installed one

os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # some file systems have no locks

from workflow.session import prepare, unthrottle

prepare(workflow, logger)

from dtigra.experiment.config.loading import load_config
from workflow.config_syntax import check_command, check_config_file, reported

with reported("the config"):
    if Path(workflow.basedir).resolve() == ROOT:  # or the command is another workflow's
        check_command(workflow.config_settings.config_args, workflow.overwrite_configfiles)
    for path in [ROOT / "config.yaml", *workflow.overwrite_configfiles]:
        check_config_file(Path(path))

    configfile: ROOT / "config.yaml"

    CONFIG = load_config(config)


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/cells.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/methods.smk"
include: "workflow/rules/chunks.smk"
include: "workflow/rules/replication.smk"
include: "workflow/rules/comparison.smk"
include: "workflow/rules/own.smk"
include: "workflow/rules/theory.smk"


onstart:
    unthrottle(workflow)


rule all:
    default_target: True
    input:
        wanted(
            *paper_files(),
            *expand(rules.methods_table.output, tree=TREE),
            *expand(
                rules.methods_figure.output, tree=TREE, picture=["reconstructions", "evaluations"]
            ),
            *rules.own.input,
        ),
