# The error floor of one matrix, in batches as in solve.smk.


rule find_distances:
    """The lightest codewords and smallest stopping sets of each matrix."""
    input:
        manifest=ancient(PLAN.manifest("distance")),
        compiled=ancient(PLAN.compiled("distance")),
    output:
        PLAN.batch("distance"),
    log:
        PLAN.logs / "find_distances" / "{batch}.log",
    priority: 1
    conda:
        PLAN.environment
    resources:
        mem_mb=PLAN.megabytes,
        runtime=PLAN.minutes,
    params:
        job=PLAN.job,
    shell:
        "{params.job} work {input.manifest:q} > {log:q} 2>&1"


rule count_trapping_sets:
    """The trapping sets of each matrix, by size and unsatisfied checks."""
    input:
        manifest=ancient(PLAN.manifest("trapping_sets")),
        compiled=ancient(PLAN.compiled("trapping_sets")),
    output:
        PLAN.batch("trapping_sets"),
    log:
        PLAN.logs / "count_trapping_sets" / "{batch}.log",
    priority: 1
    conda:
        PLAN.environment
    resources:
        mem_mb=PLAN.megabytes,
        runtime=PLAN.minutes,
    params:
        job=PLAN.job,
    shell:
        "{params.job} work {input.manifest:q} > {log:q} 2>&1"


rule sample_floors:
    """Error rates far below the reach of simulation, by importance sampling."""
    input:
        manifest=ancient(PLAN.manifest("floor")),
        compiled=ancient(PLAN.compiled("floor")),
    output:
        PLAN.batch("floor"),
    log:
        PLAN.logs / "sample_floors" / "{batch}.log",
    priority: 1
    conda:
        PLAN.environment
    resources:
        mem_mb=PLAN.megabytes,
        runtime=PLAN.minutes,
    params:
        job=PLAN.job,
    shell:
        "{params.job} work {input.manifest:q} > {log:q} 2>&1"
