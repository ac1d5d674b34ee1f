"""One step of the lesson: its words, its picture and the picture's controls, side by side."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ccdea_app.charts.lesson import lesson_chart
from ccdea_app.lesson.example import INPUT, LEAST, MOST, ORIENTATIONS, OUTPUT, SHOPS, Scene
from ccdea_app.lesson.solved import Solved
from ccdea_app.lesson.steps import Step
from ccdea_app.study import digest
from ccdea_app.ui.tab import jobs
from ccdea_app.ui.widgets import controls, display

_RISKS = (0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5)
# The words grow with the screen, and the equations keep to their column.
_FOR_THE_BACK_ROW = """<style>
.st-key-lesson :is(p, .katex-display) { font-size: clamp(0.87rem, 1.29vw, 1.5rem); }
</style>"""
_KINDS = {"proportional": "Share d", "absolute": "Amount g"}


def show_step(step: Step) -> None:
    """Show a step. The example is this tab's own, and no part of the open analysis."""
    st.html(_FOR_THE_BACK_ROW)
    words, picture, knobs = st.columns([3.2, 5.2, 1.9], gap="medium")
    with knobs:
        _show_controls(step)
        editing = st.toggle("Edit the shops")
    with words, st.container(key="lesson"):
        st.subheader("The shops" if editing else step.title, anchor=False)
        if editing:
            _show_editor(_scene())
        else:
            st.markdown(step.body)
    with picture:
        _show_picture(step, replace(_scene(), **step.fixed))


def _scene() -> Scene:
    scene: Scene = st.session_state.get("scene", Scene())
    return scene


def _change(**changes: Any) -> None:
    st.session_state["scene"] = replace(_scene(), **changes)


def _solved(scene: Scene, name: str) -> Solved | None:
    return jobs.run(jobs.Task(name, digest("lesson", scene), lambda _: Solved.of(scene), 100, 100))


def _show_picture(step: Step, scene: Scene) -> None:
    plain = replace(scene, c=0.0, alpha=0.05, kind="absolute", joint=None)
    main, hard = _solved(scene, "the frontier"), _solved(plain, "the hard frontier")
    rival = _solved(step.rival(scene), "the second frontier") if step.rival else None
    if main and hard and (rival or not step.rival):
        chart = lesson_chart(step, main, hard, rival)
        display.show_chart(chart, "frontier", lambda shop: _change(shop=shop))


def _show_controls(step: Step) -> None:
    scene = _scene()
    controls.select(
        "Shop to evaluate",
        "shop",
        [name for name, *_ in scene.shops],
        scene.shop,
        lambda shop: _change(shop=shop),
        help="Or click a shop in the picture.",
    )
    if step.noisy:
        _show_noise(scene)
    if "orientation" not in step.fixed:
        st.select_slider(
            "Direction",
            list(ORIENTATIONS),
            scene.orientation,
            help="From cutting the input alone to raising the output alone.",
            **controls.bound("shop way", scene.orientation, lambda way: _change(orientation=way)),
        )
    if "kind" not in step.fixed:
        controls.segments(
            "Each step is a",
            "shop kind",
            _KINDS,
            scene.kind,
            lambda kind: _change(kind=kind),
            help="A share of the shop's own noisy values, or a fixed amount of the same mean size.",
            wrap=True,
        )


def _show_noise(scene: Scene) -> None:
    st.slider(
        "Noise level c",
        0.0,
        1.5,
        scene.c,
        0.05,
        help="The standard deviation of every shop's staff and sales.",
        **controls.bound("shop noise", scene.c, lambda c: _change(c=c)),
    )
    st.select_slider(
        "Risk α",
        _RISKS,
        scene.alpha,
        help="The chance you accept that a constraint fails.",
        **controls.bound("shop risk", scene.alpha, lambda alpha: _change(alpha=alpha)),
    )


def _show_editor(scene: Scene) -> None:
    def move(row: int, column: str, value: float | None) -> None:
        st.session_state["scene"] = _scene().moved(row, column, value)

    value = st.column_config.NumberColumn(min_value=LEAST, max_value=MOST, step=0.1, required=True)
    st.data_editor(
        scene.frame,
        column_config={INPUT: value, OUTPUT: value},
        disabled=["_index"],
        alt="Each shop's staff and sales",
        **controls.editor_binding("shops", move),
    )
    st.caption(f"Double-click a value to change it, from {LEAST:g} to {MOST:g}.")
    st.button("Put them back", disabled=scene.shops == SHOPS, on_click=lambda: _change(shops=SHOPS))
