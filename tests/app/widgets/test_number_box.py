import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from tieline.app.widgets.controls import button, column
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


@pytest.fixture
def typed_in_form(qtbot):
    """A form whose box holds 42, typed but not yet entered, and what its actions have read."""
    form, read = QWidget(), []
    qtbot.addWidget(form)
    box = NumberBox("Power", "", (0, 999), value=7)
    save = button("Save", "", lambda: read.append(box.value()))
    QShortcut(QKeySequence("Ctrl+S"), form, lambda: read.append(box.value()))
    column(box, save, parent=form)
    with qtbot.waitActive(form):
        form.show()
        form.activateWindow()
    box.setFocus()
    box.selectAll()
    qtbot.keyClicks(box, "42")
    assert box.value() == 7
    return form, box, save, read


def test_a_button_reads_the_last_number_typed(qtbot, typed_in_form):
    _, _, save, read = typed_in_form
    qtbot.mouseClick(save, Qt.MouseButton.LeftButton)
    assert read == [42]


def test_so_does_a_shortcut_but_not_one_that_edits_the_text(qtbot, typed_in_form):
    _, box, _, read = typed_in_form
    qtbot.keySequence(box, QKeySequence("Ctrl+A"))
    assert box.value() == 7
    qtbot.keySequence(box, QKeySequence("Ctrl+S"))
    assert read == [42]
