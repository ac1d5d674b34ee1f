"""The lesson's last step: a button that measures the shops again, and a count of the errors."""

import streamlit as st

from ccdea_app import tasks, text
from ccdea_app.lesson import measuring
from ccdea_app.lesson.measurement_chart import measurement_chart
from ccdea_app.lesson.measuring import ALPHA, NOISE, SHOPS, Errors
from ccdea_app.study import digest
from ccdea_app.ui.learn.lesson import three_columns
from ccdea_app.ui.tab import jobs
from ccdea_app.ui.widgets import display

_NUMBER, _ERRORS = "measurement", "errors by measurement"


def show_measuring() -> None:
    """Show the step. Each browser tab keeps its own count."""
    words, picture, side = three_columns()
    number = st.session_state.setdefault(_NUMBER, 0)
    tally: dict[int, Errors] = st.session_state.setdefault(_ERRORS, {})
    with words, st.container(key="lesson"):
        st.subheader(measuring.TITLE, anchor=False)
        st.markdown(measuring.BODY)
    side.button(
        "Measure again",
        type="primary",
        icon=":material/casino:",
        width="stretch",
        on_click=lambda: st.session_state.update({_NUMBER: number + 1}),
    )
    key = digest("measurement", number)
    with picture:
        shops = jobs.run(
            tasks.Task("the measurement", key, lambda _: measuring.measured(number), 400)
        )
        if shops is None:
            return
        tally[number] = measuring.errors_in(shops)
        history = list(tally.values())
        settings = {"Noise": f"{NOISE:.0%} of sales", "Risk α": text.number(ALPHA)}
        display.show_chart(measurement_chart(shops, history), "measurement", settings=settings)
    for judge, counts in zip(("model", "test"), zip(*history, strict=True), strict=True):
        share = text.percent(sum(counts) / len(counts) / SHOPS, 2)
        side.metric(
            f"Wrong: the {judge}",
            f"{counts[-1]} of {SHOPS}",
            border=True,
            delta_description=f"{share} so far",
        )
