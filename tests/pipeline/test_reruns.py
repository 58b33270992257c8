import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal
from support import UNSOLVABLE

import ldpcstat
from ldpcstat import InputError, load_results
from ldpcstat.pipeline import batches
from ldpcstat.pipeline.stages import solve
from ldpcstat.pipeline.sweeps.registry import tables
from ldpcstat.solver.solutions import Landscape

FIRST = (
    "{name: a, code: gallager, C: 3, K: %s, channel: [bec, bsc], noise: [0.1, 0.4], figures: []}"
)
SECOND = (
    "{name: b, codes: ['gallager:3,6', 'mn:2,3,2'], channel: bec, noise: [0.3, 0.4], figures: []}"
)


def sweeps(*items):
    return f"sweeps: [{', '.join(items)}]"


def assert_same(first, second):
    for name, frame in vars(load_results(first)).items():
        assert_frame_equal(frame, load_results(second)[name], check_exact=True)


def test_rows_equal_the_python_functions_and_stand_once(run):
    run(sweeps(FIRST % [6, 8], SECOND))
    results = load_results()
    assert len(results.thresholds) == 5 and results.failures.empty
    for row in results.thresholds.itertuples():
        assert row.spinodal == ldpcstat.thresholds(row.code, row.channel).spinodal
    groups = results.points.groupby(["code", "channel", "noise"])
    assert groups.ngroups == 11
    for point, rows in groups:
        assert list(rows.free_energy) == [s.free_energy for s in ldpcstat.solve(*point)]


def test_only_what_changed_is_computed(run):
    config = sweeps(FIRST % [6, 8], SECOND)
    assert run(config) == {"solve": 6, "thresholds": 5}
    assert not run(sweeps(SECOND, FIRST % [8, 6]))
    assert not run(config + "\nfigures: {dpi: 72}")
    assert run(sweeps(FIRST % [5, 6, 8], SECOND)) == {"solve": 2, "thresholds": 2}
    assert not run(sweeps(FIRST % [5]))
    assert (
        set(load_results().points.code) == set(load_results().thresholds.code) == {"gallager:3,5"}
    )
    assert run(config, tolerance="1e-5") == {"solve": 6, "thresholds": 5}

    assert not run(config)
    run(config, results="fresh")
    assert_same("results", "fresh")


def test_a_files_content_counts_and_its_date_does_not(run, write):
    config = sweeps("{name: a, codes: 'my codes/*.yaml', channel: bec, noise: [], figures: []}")
    for name, degree in ("a", 6), ("b", 8):
        write(f"my codes/{name}.yaml", f"base: [[3, {degree - 3}]]")
    assert run(config) == {"thresholds": 2}
    write("my codes/a.yaml", "base: [[3, 3]]")
    write("my codes/b.yaml", "base: [[4, 4]]")
    assert run(config) == {"thresholds": 1}
    assert load_results().thresholds.spinodal.round(4).tolist() == [0.4294, 0.3834]


def test_batching_does_not_change_a_number(run, monkeypatch):
    config = sweeps("{name: a, codes: ['gallager:3,6', 'mn:2,4,2'], channel: bsc, figures: []}")
    run(config)
    monkeypatch.setattr("ldpcstat.pipeline.stages.solve._TASK_SECONDS", 1e-3)
    monkeypatch.setattr("ldpcstat.pipeline.stages.solve._shares", solve._shares.__wrapped__)
    monkeypatch.setattr(batches, "_SHORTEST", 1e-3)
    assert run(config, results="split")["solve"] > 4
    assert_same("results", "split")


def test_large_sweeps_are_shared_out(plan):
    def jobs(sweep):
        (planned := plan(sweeps(sweep))).write_instructions()
        return len(planned.sources("points")[0].batches)

    many = "{name: a, code: gallager, C: 3, K: {start: 4, stop: %d}, channel: bec, noise: %s}"
    assert jobs(many % (1003, "{start: 0.1, stop: 0.5, points: 100}")) == 16
    assert jobs(many % (1004, "{start: 0.1, stop: 0.5, points: 100}")) == 17
    one = "{name: a, codes: 'coupled:3,6,100,3', channel: biawgn, noise: %s}"
    assert jobs(one % "{start: 0.8, stop: 1, points: 20000}") >= 16


def test_a_failed_point_costs_only_itself(run, monkeypatch):
    solve_at = Landscape.at

    def at(self, noise):
        if noise >= 0.4:
            raise self.model.failure("no luck")
        return solve_at(self, noise)

    monkeypatch.setattr(Landscape, "at", at)
    run(
        sweeps(
            SECOND,
            f"{{name: c, {UNSOLVABLE}, noise: [], figures: []}}",
        ),
        True,
    )
    results = load_results()
    assert list(results.failures.stage) == ["solve", "solve", "thresholds"]
    assert "no luck" in results.failures.reason[0] and results.failures.noise[0] == 0.4
    assert set(results.points.noise) == {0.3} and len(results.thresholds) == 2
    with open("results/tables/c.md") as table:
        assert "| failed | failed |" in table.read()


def test_more_frames_keep_those_already_run(run, capsys):
    sweep = (
        "{name: a, codes: 'gallager:3,6', channel: bsc, noise: [], figures: [], "
        "simulate: {noise: [0.05, 0.09], length: 200, seed: [1, 2], "
        "max_errors: %d, max_frames: %d}}"
    )
    run(sweeps(sweep % (20, 70)))
    capsys.readouterr()
    for limits in (20, 150), (30, 100), (5, 150):
        run(sweeps(sweep % limits))
        if limits == (20, 150):
            assert capsys.readouterr().out.count(": 70 frames are kept") == 2
        for row in load_results().simulations.itertuples():
            runs = [
                ldpcstat.simulate(row.code, "bsc", row.noise, 200, s, *limits[::-1]) for s in (1, 2)
            ]
            assert row.frames == sum(r.frames for r in runs)
            assert row.ber * row.frames == pytest.approx(sum(r.ber * r.frames for r in runs))
    run(sweeps(SECOND))
    assert load_results().simulations.empty


def test_the_format_version_is_checked(run):
    run(sweeps(SECOND))
    table = pq.read_table("results/points.parquet")
    assert table.schema.metadata[b"ldpcstat.version"].decode() == ldpcstat.__version__
    for metadata, cause in ({"ldpcstat.format_version": "99"}, "version 99"), ({}, "no format"):
        pq.write_table(table.replace_schema_metadata(metadata), "results/points.parquet")
        with pytest.raises(InputError, match=cause):
            load_results()
    shutil.copy("config/config.yaml", "results/points.parquet")
    with pytest.raises(InputError, match="cannot be read"):
        load_results()
    with pytest.raises(InputError, match="does not hold a finished run"):
        load_results("config")


def test_the_format_keeps_its_columns():
    """Stored results must stay readable: a change here needs a new version and a migration."""
    pair = "code C K L channel"
    solution = f"{pair} noise kind state overlap free_energy entropy branch ebn0"
    point = "sweep code channel noise"
    assert {name: " ".join(table.columns) for name, table in tables().items()} == {
        "points": solution,
        "thresholds": f"{pair} bias length width rate spinodal thermodynamic bifurcation "
        "stability shannon error group gap_bits notes undetermined ebn0 table_sha256",
        "failures": "stage code channel noise reason",
        "curves": f"sweep {solution}",
        "evolution": f"{point} iteration error_probability error columns ebn0 decoder schedule "
        "notes",
        "simulations": f"{point} length algorithm seeds frames frame_errors fer fer_low fer_high "
        "ber ber_low ber_high overlap overlap_low overlap_high mean_iterations "
        "ebn0 notes decoder schedule max_iterations rate message_frame_errors message_fer "
        "message_fer_low message_fer_high message_ber message_ber_low message_ber_high "
        "rate_kind",
        "population": f"{point} seeds overlap overlap_error entropy entropy_error ebn0 notes",
        "densities": f"{point} density x value ebn0",
        "designs": "sweep channel rate max_degree spinodal shannon error gap gap_bits gap_db text "
        "notes",
        "matrices": "sweep code rate length edges rank dimension true_rate girth four_cycles "
        "six_cycles notes",
        "predictions": "sweep code channel length iterations noise ebn0 fer spinodal alpha "
        "limit_noise limit_ebn0 limit_fer gap_db given notes rate floor accuracy_db rate_kind",
        "protographs": "sweep channel shape rate spinodal shannon error gap_bits gap_db text notes",
        "constructions": "sweep channel length dimension rate edges girth iterations decoder "
        "schedule fer spinodal predicted_noise predicted_ebn0 limit_noise gap_db floor wanted_rate "
        "noises ebn0s fers fers_low fers_high predicted_fers notes text simulated_fer "
        "simulated_noise simulated_gap_db distance multiplicity reached_noise reached_ebn0 "
        "against against_distance floor_noises floor_ebn0s floor_fers against_fers "
        "floor_confirmed against_confirmed",
        "lifts": "sweep code channel length edges girth lifting distance floor_noises floor_fers "
        "floor_confirmed notes text",
        "decoders": "sweep code channel decoder schedule iterations target spinodal error ebn0 "
        "sum_product loss loss_db floor bits notes",
        "distances": "sweep code length distance word multiplicity lower_bound exact "
        "count_is_exact stopping_size stopping_set stopping_multiplicity stopping_lower_bound "
        "protograph_bound notes",
        "trapping_sets": "sweep code length size unsatisfied count absorbing fully_absorbing "
        "complete max_size max_unsatisfied complete_up_to notes",
        "floors": f"{point} ebn0 rate rate_kind length seed decoder schedule max_iterations fer "
        "fer_error fer_low fer_high message_fer message_fer_error message_fer_low "
        "message_fer_high confirmed method frames notes heaviest_sets",
    }


def test_an_unknown_threshold_is_not_taken_for_none(run, write):
    table = write("c.csv", "p0,p1\n0.905,0.095\n0.095,0.905\n")
    run(
        f"sweeps: [{{name: s, codes: ['gallager:3,6'], channel: [bsc, {table}], diagrams: no}}]",
        True,
    )
    expected = {"bsc": "", table: "spinodal thermodynamic shannon"}
    found = load_results().thresholds
    assert dict(zip(found.channel, found.undetermined, strict=True)) == expected
    assert Path("results/tables/s.md").read_text().count("| unknown") == 3

    old = pq.read_table("results/thresholds.parquet").drop_columns("undetermined")
    old = old.replace_schema_metadata({"ldpcstat.format_version": "1"})
    pq.write_table(old, "results/thresholds.parquet")
    assert load_results().thresholds.equals(found)
