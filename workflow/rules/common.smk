# The functions that give the rules their inputs and params.

import os
from functools import cache

from dtigra.config.cells import Cell
from dtigra.config.loading import checked_number
from dtigra.checks.keys import in_config
from dtigra.studies.replication import plan


def number_in_name(wildcards, key):
    with reported("a target's name"):
        return checked_number(key, wildcards[key])


def case_name(wildcards):
    with reported("a target's name"), in_config():
        return CONFIG.chosen_case(case_in_path(wildcards)).name


def case_of(wildcards):
    return CONFIG.chosen_case(case_name(wildcards))


def paper_case(_wildcards):
    return CONFIG.chosen_case(PAPER_CASE)


def size_of(wildcards):
    with reported("the config"):
        return CONFIG.size(case_name(wildcards))


def numbers_in_name(wildcards, method):
    numbers = [number_in_name(wildcards, key) for key in Cell._fields[1:]]
    with reported(f"the cells of {method}"), in_config():
        CONFIG.method(method).check_p(numbers[0])
    return numbers


def cell_of(wildcards):
    with reported("a target's name"), in_config():
        method = CONFIG.method(wildcards.method).name
    return Cell(method, *numbers_in_name(wildcards, method))


@cache
def swept_config(method, folder):
    with reported("a target's name"):
        return CONFIG.swept(method, folder)


def config_of(wildcards):
    """A swept run is a cell under the settings that its name gives."""
    folder = wildcards.get("settings")
    return swept_config(cell_of(wildcards).method, folder) if folder else CONFIG


def method_of(wildcards):
    return config_of(wildcards).method(cell_of(wildcards).method)


def expected_steps(wildcards):
    return round(config_of(wildcards).work(cell_of(wildcards)).expected_steps)


def cell_files(cells, tree=""):
    return [f"results/{tree}runs/{cell.name}.nc" for cell in cells]


def picture_cells(wildcards):
    cells = CONFIG.grid.cells if wildcards.picture == "evaluations" else CONFIG.grid.smallest_start
    return cell_files(cells(*CONFIG.grid.methods), wildcards.tree)


def paper_files():
    """Those of the paper's tables and figures whose methods are in the grid."""
    methods = CONFIG.grid.methods if PAPER_CASE in CONFIG.case else []
    numbers = [k for k, method in NUMBERED.items() if method in methods]
    outputs = [*rules.table.output, *rules.figure.output]
    both = rules.convergence.output if len(numbers) == len(NUMBERED) else []
    return [*expand(outputs, number=numbers), *both]


def titles(*names):
    return {name: CONFIG.choices[name].declared.title for name in names}


def swept_keys(*methods):
    return list(dict.fromkeys(key for method in methods for key in CONFIG.sweep[method]))


def swept_files(_wildcards):
    if "sweep" in CONFIG.choices:
        sys.exit("Error in the config: a plug-in has taken the name sweep; rename it to run sweeps")
    if not CONFIG.sweep:
        sys.exit("Error in the config: sweep is empty; add --config 'sweep={tigra: {tau: [2, 3]}}'")
    return [
        f"results/{tree}sweep/runs/{method}/{folder}/{Path(cell.name).name}.nc"
        for tree in TREES
        for method in CONFIG.sweep
        for folder in CONFIG.swept_folders(method)
        for cell in CONFIG.grid.cells(method)
    ]


def compared_files(wildcards):
    """Every case has its draws, and draw 0 with its iterates. Only the paper's has the suite."""
    tree, cells = wildcards.tree, CONFIG.grid.cells(*COMPARED)
    draws = [f"results/{tree}comparison/draws/{cell.name}.nc" for cell in cells]
    more = [] if tree else paper_case_extras(COMPARED)
    return [*draws, *(f"results/comparison/{name}.nc" for name in more), *cell_files(cells, tree)]


def chunk_cell(wildcards):
    method = plan.STUDIES[wildcards.study].method
    return Cell(method, *numbers_in_name(wildcards, method))


def chunk_size(wildcards):
    return int(wildcards.last) - int(wildcards.first) + 1


def chunk_steps(wildcards):
    return round(chunk_size(wildcards) * CONFIG.work(chunk_cell(wildcards)).expected_steps)


def all_chunks(_wildcards):
    cells = plan.study_cells(CONFIG)
    if not any(cell.p < 2 for cell in cells):
        sys.exit("Error in the config: grid holds no cell of the paper's tables to replicate")
    folder = Path("results", "replication", "draws")
    return [name for cell in cells for name in plan.chunk_files(cell, CONFIG, folder)]


def data_file(wildcards):
    files = {file.stem: file for file in CONFIG.data_files}
    if wildcards.name not in files:
        sys.exit(f"Error in a target's name: data_files has no entry called {wildcards.name!r}")
    return files[wildcards.name]


def wanted(*files):
    """The default target's files. A report covers only these, so it gets all that are finished."""
    flags = {word.partition("=")[0] for word in sys.argv}  # Snakemake does not tell a workflow
    if not flags & {"--report", "--reporter"}:
        return files
    studies = [rules.replication.output, rules.theory.output]
    studies += [rules.comparison_cases.output] * HAS_SEVERAL_CASES
    studies += [rules.sweep.input] * bool(CONFIG.sweep)
    studies += [expand(rules.case_comparison.output, tree=tree) for tree in TREES]
    finished = [file for study in studies if all(map(os.path.exists, study)) for file in study]
    return [*(files if "--report-after-run" in flags else filter(os.path.exists, files)), *finished]
