# Tables and figures, from the parquet files alone.


report: "report.rst"


rule make_tables:
    """The tables of every sweep in each format, and the files of designed codes."""
    input:
        spec=PLAN.spec("tables"),
        tables=PLAN.reads("tables"),
    output:
        PLAN.files("tables"),
    log:
        PLAN.logs / "make_tables.log",
    conda:
        PLAN.environment
    resources:
        mem_mb=PLAN.megabytes,
        runtime=PLAN.minutes,
    params:
        job=PLAN.job,
    shell:
        "{params.job} publish {input.spec:q} {threads} > {log:q} 2>&1"


rule draw_figures_1:
    """Every figure, on several cores. The number is kept for scripts that name this rule."""
    input:
        spec=PLAN.spec("figures"),
        tables=PLAN.reads("figures"),
    output:
        PLAN.files("figures"),
    log:
        PLAN.logs / "draw_figures_1.log",
    conda:
        PLAN.environment
    threads: PLAN.processes()
    resources:
        mem_mb=PLAN.megabytes,
        runtime=PLAN.minutes,
    params:
        job=PLAN.job,
    shell:
        "{params.job} publish {input.spec:q} {threads} > {log:q} 2>&1"


rule check_failures:
    """With `strict: true`, fail the run if a point, table or figure failed, once all else is written."""
    input:
        PLAN.products,
        failures=PLAN.table("failures"),
    output:
        touch(PLAN.verdict),
    log:
        PLAN.logs / "check_failures.log",
    retries: 0
    localrule: True
    conda:
        PLAN.environment
    params:
        job=PLAN.job,
    shell:
        "{params.job} check {input.failures:q} > {log:q} 2>&1"


include: "released.smk"
