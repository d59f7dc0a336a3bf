"""A network kept in spreadsheets, through the window."""

import shutil

import pytest
from PySide6.QtWidgets import QDialog

from tests.app.window.test_files import drop
from tests.engine.grid.formats.test_tables import CASES, RING_KW
from tieline import engine


def test_dropped_tables_open_once_and_are_saved_and_exported_whole(start, pick_file, tmp_path):
    folder = shutil.copytree(CASES / "ring", tmp_path / "ring")
    (folder / "loads.csv").write_text("Time,Load (pu)\n00:00,1.0\n00:30,0.5\n")
    driver, opened = start(), []
    driver.window.files.opened.connect(opened.append)
    drop(driver, *sorted(folder.iterdir(), reverse=True))
    driver.until(lambda: driver.window.findChild(QDialog, "table preview"))
    driver.press(driver.window.findChild(QDialog, "table preview").use)
    driver.until(lambda: driver.network.setup.rounds == 2)
    driver.seek(2)
    assert len(opened) == 1 and driver.window.findChildren(QDialog, "report")
    assert list(driver.network.live_track["load_kw"]) == [1860, 930]

    study = pick_file(tmp_path / "sent.toml", "inside")
    driver.menu("Save as")
    book = pick_file(tmp_path / "copy.xlsx")
    driver.menu("The network, as tables")
    shutil.rmtree(folder)
    assert engine.load_network(book).inspect()["loss_kw"] == RING_KW
    figures = engine.run(study, algorithm="fixed").arrays["fixed"]
    assert figures["load_kw"] == pytest.approx([1860, 930]) and figures["loss_kw"][0] == RING_KW
