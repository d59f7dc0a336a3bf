from datetime import date

import pytest

from tieline.app.views.chart.scaling.round_clock import round_clock_ticks
from tieline.engine.core.contract.clock import RoundClock

JULY = RoundClock(0, 900, date(2016, 7, 4))


@pytest.mark.parametrize(
    ("clock", "rounds", "ticks"),
    [
        (RoundClock(6 * 3600, 900), 48, {1: "06:00", 13: "09:00", 25: "12:00", 37: "15:00"}),
        (RoundClock(6 * 3600, 3600), 40, {7: "12:00", 19: "day 2", 31: "12:00"}),
        (JULY, 672, {1: "4 Jul", 193: "6 Jul", 385: "8 Jul", 577: "10 Jul"}),
        (JULY, 181 * 96, {59 * 96 + 1: "1 Sep", 120 * 96 + 1: "1 Nov"}),
    ],
)
def test_rounds_are_ticked_at_round_times_and_dates(clock, rounds, ticks):
    assert dict(round_clock_ticks(clock, (0, rounds), 4)) == ticks
