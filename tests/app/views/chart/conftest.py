import pytest

from tieline.app.theme import LIGHT
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import Content


@pytest.fixture
def chart_of(qtbot):
    def make(size=(470, 175), link=None, **content):
        chart = Chart(LIGHT, link)
        qtbot.addWidget(chart)
        chart.resize(*size)
        labels = {"title": "Title", "x_label": "Round", "y_label": "Loss (kW)", "whole_x": True}
        chart.set_content(Content(**labels | content))
        return chart

    return make
