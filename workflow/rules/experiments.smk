# The work that a sweep asks for with a block of its own, in batches as in solve.smk.


rule evolve_densities:
    """The error probability after each BP iteration."""
    input:
        manifest=ancient(PLAN.manifest("evolve")),
        compiled=ancient(PLAN.compiled("evolve")),
    output:
        PLAN.batch("evolve"),
    log:
        PLAN.logs / "evolve_densities" / "{batch}.log",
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


rule share_frames:
    """Decode blocks of the long simulations' frames, beside other jobs, and keep their counts."""
    input:
        manifest=ancient(PLAN.manifest("simulate")),
        compiled=ancient(PLAN.compiled("simulate")),
    output:
        temp(PLAN.share("simulate")),
    log:
        PLAN.logs / "share_frames" / "{batch}.share{number}.log",
    priority: 1
    conda:
        PLAN.environment
    resources:
        mem_mb=PLAN.megabytes,
        runtime=PLAN.share_minutes,
    params:
        job=PLAN.job,
    shell:
        "{params.job} share {input.manifest:q} {wildcards.number} {resources.runtime} > {log:q} 2>&1"


rule simulate_frames:
    """Decode frames of finite codes from the last checkpoint, or merge those of share_frames."""
    input:
        manifest=ancient(PLAN.manifest("simulate")),
        compiled=ancient(PLAN.compiled("simulate")),
        shares=lambda wildcards: PLAN.shares("simulate", wildcards),
    output:
        PLAN.batch("simulate"),
    log:
        PLAN.logs / "simulate_frames" / "{batch}.log",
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


rule run_populations:
    """Solve the equations again by population dynamics."""
    input:
        manifest=ancient(PLAN.manifest("population")),
        compiled=ancient(PLAN.compiled("population")),
    output:
        PLAN.batch("population"),
    log:
        PLAN.logs / "run_populations" / "{batch}.log",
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


rule design_codes:
    """Find the degree distributions with the highest BP threshold."""
    input:
        manifest=ancient(PLAN.manifest("design")),
        compiled=ancient(PLAN.compiled("design")),
    output:
        PLAN.batch("design"),
    log:
        PLAN.logs / "design_codes" / "{batch}.log",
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


rule describe_matrices:
    """The rank and the short cycles of each matrix."""
    input:
        manifest=ancient(PLAN.manifest("describe")),
        compiled=ancient(PLAN.compiled("describe")),
    output:
        PLAN.batch("describe"),
    log:
        PLAN.logs / "describe_matrices" / "{batch}.log",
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


rule analyse_decoders:
    """The threshold of each decoder, schedule and limit on iterations."""
    input:
        manifest=ancient(PLAN.manifest("decoders")),
        compiled=ancient(PLAN.compiled("decoders")),
    output:
        PLAN.batch("decoders"),
    log:
        PLAN.logs / "analyse_decoders" / "{batch}.log",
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


rule predict_waterfalls:
    """Frame error rates at finite lengths, from the folds."""
    input:
        manifest=ancient(PLAN.manifest("predict")),
        compiled=ancient(PLAN.compiled("predict")),
    output:
        PLAN.batch("predict"),
    log:
        PLAN.logs / "predict_waterfalls" / "{batch}.log",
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


rule design_protographs:
    """Find the protographs with the highest BP threshold."""
    input:
        manifest=ancient(PLAN.manifest("protograph")),
        compiled=ancient(PLAN.compiled("protograph")),
    output:
        PLAN.batch("protograph"),
    log:
        PLAN.logs / "design_protographs" / "{batch}.log",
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


rule construct_codes:
    """Search, lift and simulate a code for each rate and length."""
    input:
        manifest=ancient(PLAN.manifest("construct")),
        compiled=ancient(PLAN.compiled("construct")),
    output:
        PLAN.batch("construct"),
    log:
        PLAN.logs / "construct_codes" / "{batch}.log",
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


rule lift_codes:
    """A matrix without short cycles for each ensemble and length, tuned if that is asked for."""
    input:
        manifest=ancient(PLAN.manifest("lift")),
        compiled=ancient(PLAN.compiled("lift")),
    output:
        PLAN.batch("lift"),
    log:
        PLAN.logs / "lift_codes" / "{batch}.log",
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


include: "floors.smk"
