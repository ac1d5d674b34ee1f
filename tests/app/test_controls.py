import streamlit as st

from ccdea_app.ui.widgets import controls


def test_a_replaced_widget_cannot_bring_its_old_value_back(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    changes = []
    old = controls.bound("c", 0.5, changes.append)
    st.session_state[old["key"]] = 0.5

    new = controls.bound("c", 0.8, changes.append)
    old["on_change"]()
    assert changes == []

    st.session_state[new["key"]] = 0.9
    new["on_change"]()
    assert changes == [0.9]
