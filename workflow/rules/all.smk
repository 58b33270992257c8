# Every rule, for a Snakefile that has set PLAN and wants them in one line.


include: "prepare.smk"
include: "solve.smk"
include: "experiments.smk"
include: "gather.smk"
include: "publish.smk"
