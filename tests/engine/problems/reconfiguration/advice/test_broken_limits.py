from tests.engine.problems.reconfiguration.runs import session_of, two_feeders
from tieline.engine.problems.reconfiguration.advice.adviser import Advise


def test_a_sheet_says_which_broken_limit_it_cannot_mend():
    session = session_of(two_feeders(rating_a=[2, 99, 99, 99, 99], switchable=[0, 1, 1, 1, 1]))
    session.step()
    sheet = session.ask(Advise())
    loading = f"{sheet.after.row.max_loading_pct:.0f} %"
    assert sheet.summary.endswith(f"highest loading {loading} (a limit is broken).")
    assert f"This remains. Overload: {loading} on line 0." in sheet.notes
    assert f"{loading}, on line 0." in " ".join(sheet.steps[-1].preview.effects)
