import json
import os
import shlex
import shutil
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import settings

from ldpcstat.cli import main
from ldpcstat.pipeline.gather import gather
from ldpcstat.pipeline.loading import ConfigLayer, merge
from ldpcstat.pipeline.plan import Plan
from ldpcstat.pipeline.publish import publish as publish_spec
from ldpcstat.pipeline.records import Gathering, Request, loads
from ldpcstat.pipeline.work import run_batch

os.environ["LDPCSTAT_MIRROR"] = "off"  # tables come from a folder, the cache or the package index
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in a fresh working folder, and return its name."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write_file


@pytest.fixture
def plan(write):
    """Plan a run of this config text, as the Snakefile would."""

    def plan_config(text, **overrides):
        layer = ConfigLayer.read(Path(write("config/config.yaml", text)))
        return Plan(
            Request(merge([layer, ConfigLayer.of("--config", overrides)]), layer.place, "config")
        )

    return plan_config


@pytest.fixture
def run(plan):
    """Do a plan's jobs in this process. Returns the tasks that were computed, by stage."""

    def run_config(text, publish=False, **overrides):
        planned, computed = plan(text, **overrides), Counter()
        planned.write_instructions()
        for work in planned.stages:
            for batch in work.batches:
                if not batch.output.exists():
                    run_batch(batch.manifest)
                    computed[work.stage.name] += len(batch.ids())
        for table in planned.tables:
            specs = [work.spec.read_bytes() for work in planned.sources(table.stem)]
            gather(table, [loads(Gathering, spec) for spec in specs])
        for publication in planned.publications.values() if publish else ():
            assert not publish_spec(planned.spec(publication))
            assert all(path.exists() for path in publication.files)
        return computed

    return run_config


@pytest.fixture
def cli(capsys, write):
    def call(line, status=0):
        with pytest.raises(SystemExit) as exit:
            main(shlex.split(line))
        printed = capsys.readouterr()
        assert exit.value.code == status, printed.err
        if status:
            assert not printed.out
            return printed.err
        return json.loads(printed.out) if "--json" in line else printed.out

    return call


@pytest.fixture
def forms(write):
    """Work in a copy of the folder that has a code in each form."""
    shutil.copytree(Path(__file__).parent / "data" / "forms", ".", dirs_exist_ok=True)
