"""The saved analyses, links and page addresses of release 1.0.0."""

import json
from urllib.parse import parse_qsl

import pytest
import release_adapter as adapter
import streamlit as st
from release_commands import table
from release_records import HERE, SAVED, assert_as_released, differences
from streamlit.testing.v1 import AppTest

ANALYSES = ["branches", "farms", "farms_one_period", "schools"]
SITES = "units=Site 2,Site 7"
LINKS = [
    "sample=schools",
    "sample=rice",
    "sample=electricity",
    f"{SITES}&kind=absolute&direction=values&values=Reading:5,Math:4&c=1&alpha=0.1&rts=vrs",
    f"{SITES}&direction=both&associated=yes&rts=0.8,1.2&weights=Reading:2&leave_out=Site 44",
    f"{SITES}&direction=input&joint=independent&rts=nirs&weights=mip",
    f"{SITES}&joint=any&rts=ndrs&weights=ram&reference=Site 2,Site 7,Site 20,Site 44",
    f"{SITES}&noise=level;kind=relative;variables=Math,Teachers;levels=Math:0.1,Teachers:0.05;"
    "correlation=0.3|level;variables=inputs",
    f"{SITES}&roles=Site:name,Education:input,Teachers:non-discretionary input,Math:output,"
    "Reading:non-discretionary output,Parental:undesirable output,Counseling:ignore",
    f"{SITES}&c_min=0.2&c_max=2&points=7&alpha_min=0.02&alpha_max=0.3&axis=variance"
    "&show=Site 2&unit=Site 7&separate_ties=yes"
    "&compare=no_noise,associated,rts,orientation,joint,additive",
    "sample=rice&units=Farm 3&noise=observed;variables=all;covariance=yes;shrinkage=0.4",
    "sample=rice&units=Farm 3&period=1993&noise=&utm_source=mail",
    "sample=electricity&units=Firm 3&direction=output&rts=crs&c=1&noise=columns;correlation=0.2"
    "&roles=Firm:name,OPEX:input,CAPEX:input,Length:output,Energy:deviation of Length",
]


def scores(study, folder):
    (folder / "analysis.json").write_bytes(adapter.saved(study))
    return table("solve", folder / "analysis.json")


def without_the_table(study):
    entries = adapter.entries(study)
    return entries | {"data": {**entries["data"], "table": None}}


@pytest.mark.parametrize("name", ANALYSES)
def test_a_saved_analysis_opens_whole(name, tmp_path):
    path = SAVED / f"version_1_{name}.json"
    document = json.loads(path.read_bytes())
    assert (document.pop("format"), document.pop("version")) == ("ccdea analysis", 1)
    study = adapter.opened(path.read_bytes())
    assert not list(differences(adapter.entries(study), document))
    assert_as_released("saved", name, table("solve", path))
    for pin in document["pinned"]:
        found = scores(adapter.with_pin_in_force(study, pin), tmp_path)
        assert_as_released("saved", f"{name}: {pin}", found)


def test_a_saved_range_is_swept():
    assert_as_released("saved", "sweep", table("sweep", SAVED / "version_1_branches.json"))


@pytest.mark.parametrize("query", LINKS)
def test_a_link_opens_what_it_did(query, tmp_path):
    study = adapter.followed(dict(parse_qsl(query, keep_blank_values=True)))
    found = {"holds": without_the_table(study), "scores": scores(study, tmp_path)}
    assert_as_released("links", query, found | {"written": adapter.link(study)})


def test_the_dashboard_follows_a_link_and_keeps_its_addresses(monkeypatch):
    addresses, navigation = set(), st.navigation

    def watched(pages, **options):
        groups = pages.values() if isinstance(pages, dict) else [pages]
        addresses.update(page.url_path for group in groups for page in group)
        return navigation(pages, **options)

    monkeypatch.setattr(st, "navigation", watched)
    app = AppTest.from_file(str(HERE.parents[1] / "app.py"), default_timeout=120)
    app.query_params.update(parse_qsl(LINKS[3]))
    app.run()
    assert not app.exception
    assert addresses >= {"", "data", "sensitivity", "unit", "compare", "learn"}
    assert_as_released("links", "dashboard", without_the_table(adapter.shown(app)))
