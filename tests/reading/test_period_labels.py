"""Period labels stay as written, and are put in calendar order."""

import numpy as np
import pytest

from ccdea_core.panel import positions_in_time

# Each list is in calendar order and has no gap.
CONSECUTIVE = [
    "2019|2020|2021",
    "-2|-1|0|1",
    "-3|-2|-1",
    "1399|1400|1401",
    "9|10|11",
    "Wave 9|Wave 10|Wave 11",
    "2010/11|2011/12|2012/13",
    "2018-2019|2019-2020|2020-2021",
    "11.2019|12.2019|01.2020",
    "2021.9|2021.10|2021.11|2021.12|2022.1",
    "2021.3|2021.4|2022.1",
    "2021.5|2021.75|2022|2022.25",
    "202011|202012|202101",
    "2020q4|2021q1|2021q2",
    "Q4 2020|Q1 2021|Q2 2021",
    "2020 H2|2021 H1|2021 H2",
    "2020m11|2020m12|2021m1",
    "2021w51|2021w52|2022w1",
    "2020-W52|2020-W53|2021-W01",
    "2022w52|2022w53|2023w1",
    "January|February|March|April",
    "Dec 2020|Jan 2021|Feb 2021",
    "diciembre de 2020|enero de 2021|febrero de 2021",
    "30 Dec 2020|31 Dec 2020|1 Jan 2021",
    "2020-12-31|2021-01-31|2021-02-28",
    "31/12/2020|31/03/2021|30/06/2021",
    "12/31/2020|3/31/2021|6/30/2021",
    "11/01/2020|12/01/2020|01/01/2021",
    "01.11.2020|01.12.2020|01.01.2021",
    "2020-12-31 23:00:00|2021-01-01 00:00:00|2021-01-01 01:00:00",
]


@pytest.mark.parametrize("labels", CONSECUTIVE)
def test_consecutive_periods_are_evenly_spaced_in_time(labels):
    backwards = positions_in_time(labels.split("|")[::-1])
    steps = -np.diff(backwards)
    assert steps.min() > 0
    assert steps.max() < 1.2 * steps.min()


def test_months_without_a_year_may_run_into_the_next_year():
    assert np.diff(positions_in_time(["Nov", "Dec", "Jan"])) == pytest.approx([1 / 12, 1 / 12])


def test_a_gap_shows_in_the_positions():
    assert positions_in_time(["2010", "2016", "2017"]) == [2010, 2016, 2017]
    assert positions_in_time(["2020q1", "2020q2", "2021q1"]) == [2020, 2020.25, 2021]


@pytest.mark.parametrize(
    "labels",
    ["Before|After", "FY99|FY00", "01/02/2020|02/01/2020", "Jan-20|Feb-20", "1|01", "nan|1"],
)
def test_labels_that_leave_the_order_in_doubt_have_no_positions(labels):
    assert positions_in_time(labels.split("|")) is None
