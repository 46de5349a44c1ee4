import sys
from pathlib import Path
from runpy import run_path

from snakemake.utils import min_version

min_version("9.1.4")  # earlier ones keep a result although its settings have changed

ROOT = Path(str(workflow.current_basedir)).resolve()
LAUNCH = ROOT / "workflow/dtigra_runtime/launch.py"
if not LAUNCH.exists():  # as with github(…) or gitfile(…), which fetch one file at a time
    sys.exit("Error: install dtigra, import it, and write `snakefile: dtigra.snakefile()`")
sys.path[:0] = run_path(str(LAUNCH))["IMPORT_PATH"]

from dtigra_runtime.session import leaving_no_trace, prepare

CALL = prepare(workflow)

with leaving_no_trace():
    from dtigra.config.loading import load_config
    from dtigra.config.syntax import check_command, check_config_file
    from dtigra_runtime.compat import by_job
    from dtigra_runtime.rules import case_in_path, contents, for_script, growing
    from dtigra_runtime.rules import reported, script, shown

with reported("the config"):
    if not CALL.is_module:  # or the command is another workflow's
        check_command(CALL.config_words, CALL.config_files)
    check_config_file(ROOT / "config.yaml")


configfile: ROOT / "config.yaml"


with reported("the config"), leaving_no_trace():
    CONFIG = load_config(config)


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/cells.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/methods.smk"
include: "workflow/rules/replication.smk"
include: "workflow/rules/comparison.smk"
include: "workflow/rules/sweep.smk"
include: "workflow/rules/own.smk"
include: "workflow/rules/theory.smk"
include: "workflow/rules/verify.smk"


rule all:
    default_target: True
    input:
        wanted(
            *paper_files(),
            *expand(rules.methods_table.output, tree=TREES),
            *(rules.methods_cases.output if HAS_SEVERAL_CASES else []),
            *expand(
                rules.methods_figure.output, tree=TREES, picture=["reconstructions", "evaluations"]
            ),
            *rules.own.input,
        ),
