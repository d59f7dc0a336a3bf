import pytest
from PySide6.QtCore import QLocale, Qt

from tieline.app.widgets.number_box import NumberBox


@pytest.mark.parametrize(
    ("locale", "decimals", "typed", "value"),
    [
        ("en_GB", 1, "2,5", 2.5),
        ("en_GB", 1, "2.5", 2.5),
        ("de_DE", 1, "2.5", 2.5),
        ("de_DE", 1, "2,5", 2.5),
        ("en_GB", 0, "1500,4", 1500),
        ("en_GB", 0, "1500.6", 1501),
        ("en_GB", 0, "10,000", 10_000),
        ("de_DE", 1, "1.500,5", 1500.5),
        ("fr_FR", 0, "10 000", 10_000),
        ("en_GB", 3, "1,050", 1.05),
        ("en_GB", 2, "0,250", 0.25),
        ("en_GB", 0, "1234567", 99_999),
        ("en_GB", 0, "12kW", 12),
        ("en_GB", 0, "1e3", 7),
        ("en_GB", 0, "None", -1),
    ],
)
def test_a_number_is_read_as_it_was_meant_or_not_at_all(qtbot, locale, decimals, typed, value):
    box = NumberBox("Power", "", (-1, 99_999), decimals=decimals, unit="kW", value=7)
    qtbot.addWidget(box)
    box.setLocale(QLocale(locale))
    box.setSpecialValueText("None")
    box.selectAll()
    qtbot.keyClicks(box, typed)
    qtbot.keyClick(box, Qt.Key.Key_Return)
    assert box.value() == value
