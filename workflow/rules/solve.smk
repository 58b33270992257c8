# The solver, on batches of the grid. A batch is named after its tasks and the source, so one that
# exists is never out of date, and its inputs are ancient.


rule solve_points:
    """Every solution at each grid point of a batch."""
    input:
        manifest=ancient(PLAN.manifest("solve")),
        compiled=ancient(PLAN.compiled("solve")),
    output:
        PLAN.batch("solve"),
    log:
        PLAN.logs / "solve_points" / "{batch}.log",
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


rule extract_thresholds:
    """The thresholds of each code and channel of a batch."""
    input:
        manifest=ancient(PLAN.manifest("thresholds")),
        compiled=ancient(PLAN.compiled("thresholds")),
    output:
        PLAN.batch("thresholds"),
    log:
        PLAN.logs / "extract_thresholds" / "{batch}.log",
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


rule trace_curves:
    """Every branch of solutions, densely enough for a diagram."""
    input:
        manifest=ancient(PLAN.manifest("trace")),
        compiled=ancient(PLAN.compiled("trace")),
    output:
        PLAN.batch("trace"),
    log:
        PLAN.logs / "trace_curves" / "{batch}.log",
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
