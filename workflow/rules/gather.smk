# Merge the batches into the parquet files of the results.


rule gather_table:
    """Stream the wanted rows of a stage's batches into one table, adding up over seeds."""
    input:
        specs=lambda wildcards: PLAN.gatherings(wildcards.table),
        batches=lambda wildcards: PLAN.batches(wildcards.table),
    output:
        PLAN.table("{table,[a-z_]+}"),
    log:
        PLAN.logs / "gather_{table}.log",
    conda:
        PLAN.environment
    resources:
        mem_mb=PLAN.megabytes,
        runtime=PLAN.minutes,
    params:
        job=PLAN.job,
    shell:
        "{params.job} gather {output:q} {input.specs:q} > {log:q} 2>&1"


# The rest give a table's job a name of its own, for -R and as a target. A new table needs none.


use rule gather_table as gather_points with:
    input:
        specs=lambda _: PLAN.gatherings("points"),
        batches=lambda _: PLAN.batches("points"),
    output:
        PLAN.table("points"),
    log:
        PLAN.logs / "gather_points.log",


use rule gather_table as gather_thresholds with:
    input:
        specs=lambda _: PLAN.gatherings("thresholds"),
        batches=lambda _: PLAN.batches("thresholds"),
    output:
        PLAN.table("thresholds"),
    log:
        PLAN.logs / "gather_thresholds.log",


use rule gather_table as gather_curves with:
    input:
        specs=lambda _: PLAN.gatherings("curves"),
        batches=lambda _: PLAN.batches("curves"),
    output:
        PLAN.table("curves"),
    log:
        PLAN.logs / "gather_curves.log",


use rule gather_table as gather_evolution with:
    input:
        specs=lambda _: PLAN.gatherings("evolution"),
        batches=lambda _: PLAN.batches("evolution"),
    output:
        PLAN.table("evolution"),
    log:
        PLAN.logs / "gather_evolution.log",


use rule gather_table as gather_simulations with:
    input:
        specs=lambda _: PLAN.gatherings("simulations"),
        batches=lambda _: PLAN.batches("simulations"),
    output:
        PLAN.table("simulations"),
    log:
        PLAN.logs / "gather_simulations.log",


use rule gather_table as gather_population with:
    input:
        specs=lambda _: PLAN.gatherings("population"),
        batches=lambda _: PLAN.batches("population"),
    output:
        PLAN.table("population"),
    log:
        PLAN.logs / "gather_population.log",


use rule gather_table as gather_densities with:
    input:
        specs=lambda _: PLAN.gatherings("densities"),
        batches=lambda _: PLAN.batches("densities"),
    output:
        PLAN.table("densities"),
    log:
        PLAN.logs / "gather_densities.log",


use rule gather_table as gather_designs with:
    input:
        specs=lambda _: PLAN.gatherings("designs"),
        batches=lambda _: PLAN.batches("designs"),
    output:
        PLAN.table("designs"),
    log:
        PLAN.logs / "gather_designs.log",


use rule gather_table as gather_failures with:
    input:
        specs=lambda _: PLAN.gatherings("failures"),
        batches=lambda _: PLAN.batches("failures"),
    output:
        PLAN.table("failures"),
    log:
        PLAN.logs / "gather_failures.log",
