"""What is known to break on Windows, as far as it can be tried elsewhere."""

import nturl2path
from pathlib import Path, PureWindowsPath

import pytest
from studies import read

from annualhours import InputError
from annualhours.pipeline import config, grid
from annualhours.planner.handout.saving import save
from annualhours.results.store import write_bytes


@pytest.mark.parametrize("path", [r"\\server\share\mon plan\study.yaml", r"C:\mon plan\study.yaml"])
def test_a_study_keeps_its_path_on_the_way_through_snakemake(monkeypatch, path):
    monkeypatch.setattr(config, "url2pathname", nturl2path.url2pathname)
    monkeypatch.setattr(config, "Path", PureWindowsPath)
    assert config.path_of(PureWindowsPath(path).as_uri()) == PureWindowsPath(path)


def test_a_workbook_that_is_open_is_named_and_leaves_nothing_behind(tmp_path, monkeypatch):
    (book := tmp_path / "plan.xlsx").write_bytes(b"old")
    replace = Path.replace

    def held_open(source, target):
        if target == book:
            raise PermissionError(13, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held_open)
    for _ in range(2):
        with pytest.raises(
            InputError, match=r"plan\.xlsx: cannot be written. If it is open in Excel"
        ):
            save(book, b"new")
    with pytest.raises(PermissionError) as error:
        write_bytes(book, b"new")
    assert error.value.filename == str(book) and list(tmp_path.iterdir()) == [book]


def test_folders_are_short_and_distinct(tmp_path, monkeypatch):
    monkeypatch.setattr("annualhours.pipeline.folders.LONGEST_FOLDER", 40)
    sweep = {"contract.year_max": [151, 152], "contract.week_max": [41, 42]}
    study = read(tmp_path, demand=[{"name": "d" * 40, "file": "low.csv"}], sweep=sweep)
    folders = {cell.folder for cell in grid.JobGrid(study).cells}
    assert len(folders) == 4 and max(map(len, folders)) <= 40
