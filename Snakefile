# config → grid points → solver → parquet → thresholds → tables and figures

from ldpcstat.pipeline.run import plan_run, readable
from ldpcstat.pipeline.study import RULES_FOLDER


configfile: readable(workflow, "config/config.yaml")


PLAN = plan_run(workflow)


rule all:
    """Every table and figure that the config asks for."""
    input:
        PLAN.targets,


include: RULES_FOLDER / "prepare.smk"  # cut the grid into batches, and compile the kernels
include: RULES_FOLDER / "solve.smk"  # solutions, thresholds and curves of each batch
include: RULES_FOLDER / "experiments.smk"  # evolutions, simulations, populations and designs
include: RULES_FOLDER / "gather.smk"  # one parquet file from many batches
include: RULES_FOLDER / "publish.smk"  # tables, figures and the report
