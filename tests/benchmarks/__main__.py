"""`make bench`, or `make bench ONLY='solver design'`. See docs/benchmark.md."""

import sys

from benchmarks.analysis import design, ensembles, hard, rates, released, solver
from benchmarks.construction import construct, other_constructions
from benchmarks.decoders import decoder_thresholds, fixed_point
from benchmarks.finite_codes import decoder
from benchmarks.floors import distances, floors
from benchmarks.frame_files import files
from benchmarks.lengths import lifts, predict, protographs
from benchmarks.matrices import matrices
from benchmarks.previous import previous
from benchmarks.simulations import real_data, simulation
from benchmarks.standards import standards
from benchmarks.workflows import paper, scale

PARTS = {
    part.__name__: part
    for part in (
        *(solver, ensembles, released, previous, hard, rates, matrices),
        *(decoder, fixed_point, simulation, real_data, standards),
        *(decoder_thresholds, predict, design, protographs, lifts),
        *(floors, distances, construct, other_constructions, files, paper, scale),
    )
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"Unknown: {', '.join(unknown)}. The parts are {', '.join(PARTS)}.")
for name in sys.argv[1:] or PARTS:
    print(f"\n{name}", flush=True)
    PARTS[name]()
