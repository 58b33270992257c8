# What the other jobs need before they can start.


wildcard_constraints:
    batch="[0-9a-f]{16}",


onstart:
    for line in PLAN.start():
        logger.warning(line)


onerror:
    PLAN.has_failed = True


rule fetch_tables:
    """Put the standards' tables into the user's cache, since a compute node may have no network."""
    output:
        [temp(touch(path)) for path in PLAN.fetched],
    log:
        PLAN.logs / "fetch_tables.log",
    priority: 4
    localrule: True
    conda:
        PLAN.environment
    params:
        job=PLAN.job,
        request=PLAN.request,
    shell:
        "{params.job} fetch {params.request:q} 2>&1 | tee {log:q} >&2"


rule plan_jobs:
    """Write the manifest of each new batch, and the instructions of each job that has changed."""
    input:
        ancient(PLAN.fetched),
    output:
        PLAN.unwritten,
    log:
        PLAN.logs / "plan_jobs.log",
    priority: 3
    localrule: True
    conda:
        PLAN.environment
    params:
        job=PLAN.job,
        request=PLAN.request,
    shell:
        "{params.job} plan {params.request:q} {output:q} > {log:q} 2>&1"


rule compile_kernels:
    """Fill numba's cache once, before parallel jobs share it."""
    input:
        ancient(PLAN.compiled_before),
    output:
        touch(PLAN.work / "compiled" / "{kernels,[a-z]+}-{source}"),
    log:
        PLAN.logs / "compile_kernels" / "{kernels}-{source}.log",
    priority: 2
    conda:
        PLAN.environment
    resources:
        mem_mb=PLAN.megabytes,
        runtime=PLAN.minutes,
    params:
        job=PLAN.job,
    shell:
        "{params.job} compile {wildcards.kernels} > {log:q} 2>&1"
