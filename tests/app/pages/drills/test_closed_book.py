"""What a trainee can reach while an exam, or a drill with hidden faults, is under way."""

from dataclasses import replace

import pytest

from tieline.engine.scenario.scenario_file import load_scenario, save_scenario


@pytest.mark.parametrize(
    ("name", "is_exam", "is_closed"),
    [
        ("drill-9-blown-fuse", False, True),
        ("drill-2-back-feed", True, True),
        ("drill-2-back-feed", False, False),
    ],
)
def test_only_the_desk_is_open_until_the_drill_has_ended(start, tmp_path, name, is_exam, is_closed):
    drill = load_scenario(name)
    drill = replace(drill, rounds=12, drill=replace(drill.drill, exam=is_exam, solution=()))
    save_scenario(drill, tmp_path / "drill.toml")
    driver = start(str(tmp_path / "drill.toml"))
    workspace, page = driver.workspace, driver.workspace.page()

    def closed():
        driver.window.go_to_tab("network")
        is_kept = workspace.tab == "drills"
        driver.tab("drills")
        results = driver.window.menus.actions["Results of this study"]
        is_explained = "until you finish" in workspace.title.text()
        driver.press((page.room.briefing if page.room.isVisible() else page.debrief).all_drills)
        can_make = page.catalogue.make.isEnabled()
        driver.press(page.catalogue.resume)
        return {is_kept, is_explained, not results.isEnabled(), not can_make}

    assert closed() == {is_closed}
    driver.step(5)
    assert closed() == {is_closed}
    driver.press(page.room.briefing.finish)
    assert closed() == {False}
