"""A run appears whole or not at all, and takes nothing of the user's."""

import hashlib
import json
from pathlib import Path

import pandas as pd
import pytest

import adosse
from adosse.files.run_folder import write_run


def test_a_run_holds_the_summary_the_tables_and_what_they_came_from(valuation, tmp_path):
    run = adosse.save(valuation, tmp_path / "run")
    assert json.loads((run / "summary.json").read_text()) == valuation.summary
    for name, table in valuation.tables.items():
        pd.testing.assert_frame_equal(pd.read_parquet(run / "tables" / f"{name}.parquet"), table)
    manifest = json.loads((run / "manifest.json").read_text())
    bonds = next(item for item in manifest["inputs"] if item["role"] == "bonds")
    assert bonds["sha256"] == hashlib.sha256(Path(bonds["source"]).read_bytes()).hexdigest()
    assert (manifest["seed"], manifest["settings"]["horizon"]) == (2019, 50)
    assert {"report.html", "results.xlsx"} <= set(manifest["files"])


def test_an_earlier_run_is_replaced(valuation, tmp_path):
    write_run(valuation, tmp_path / "run", {"old.txt": lambda _, path: path.write_text("old")})
    write_run(valuation, tmp_path / "run", {})
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    assert not (tmp_path / "run" / "old.txt").exists()


@pytest.mark.parametrize("inside_a_run", [False, True])
def test_a_folder_with_the_users_files_is_never_replaced(valuation, tmp_path, inside_a_run):
    folder = tmp_path / "run"
    folder.mkdir()
    if inside_a_run:
        write_run(valuation, folder, {})
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(adosse.InputError, match=r"not an Adosse run|notes\.txt"):
        adosse.save(valuation, folder)
    assert (folder / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("fault", [OSError, KeyboardInterrupt])
def test_a_failure_while_writing_leaves_the_earlier_run_and_nothing_else(valuation, tmp_path, fault):
    def fail(result, path):
        raise fault

    write_run(valuation, tmp_path / "run", {"old.txt": lambda _, path: path.write_text("old")})
    with pytest.raises(fault):
        write_run(valuation, tmp_path / "run", {"new.txt": fail})
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    assert (tmp_path / "run" / "old.txt").read_text() == "old"


def test_runs_without_a_name_never_share_a_folder(example):
    result = adosse.value(adosse.load(example, {"scenarios.count": 16, "horizon": 2}), scr=False)
    first, second = adosse.save(result), adosse.save(result)
    assert first != second
    assert first.parent == second.parent == example / "runs"
