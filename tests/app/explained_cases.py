"""A small data set with every status, under names that must stay text."""

from dataclasses import replace

import numpy as np
import pandas as pd
from dashboard_app import App

from ccdea_app.study import DataFile, DataSource, Settings, Study, View

BEST, SLACK, BEHIND, EMPTY, SMALL = "<b>x</b>", "[a](b)", "$x$", "R&D_50%", "*s*"
INPUT, FIRST, SECOND = "<i>in</i>", "weight", "[y](z)"
TABLE = pd.DataFrame(
    [(BEST, 2, 10, 4), (SLACK, 2, 10, 1), (BEHIND, 2, 5, 2), (EMPTY, 2, 0, 0), (SMALL, 1, 1, 1)],
    columns=["Name", INPUT, FIRST, SECOND],
)
ROLES = {"Name": "name", INPUT: "input", FIRST: "output", SECOND: "output"}


def opened(page, unit=None, table=TABLE, roles=ROLES, unfolded=(), **settings):
    source = DataSource(DataFile("odd.csv", table.to_csv(index=False).encode()), roles)
    app = App("learn")
    app.session.study = Study(source, Settings(**settings), View(unit=unit))
    app.open_tabs |= {f"unit section {label}": True for label in unfolded}
    return app.go_to(page)


def changed(app, **settings):
    app.session.study = replace(app.study, settings=replace(app.study.settings, **settings))
    return app.run()


def generated(units):
    random = np.random.default_rng(1)
    x = random.uniform(10, 100, units)
    y = np.sqrt(x) * np.exp(-np.abs(random.normal(0, 0.3, units)))
    table = pd.DataFrame({"Name": [f"U{j}" for j in range(units)], "x": x, "y": y})
    return {"table": table, "roles": {"Name": "name", "x": "input", "y": "output"}}
