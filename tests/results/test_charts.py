import itertools
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from usage_term.results.charts.bars import bar_chart
from usage_term.results.charts.heat import heat_map
from usage_term.results.charts.lines import line_chart, spread
from usage_term.results.charts.saving import as_svg, save_chart
from usage_term.results.charts.shading import Shading
from usage_term.results.charts.states import TILES, state_map, state_values
from usage_term.results.charts.style import line_style, style

AWKWARD = ["$5 to $6", "<b>", "_hidden", r"$\frac{$", "A & B", "日本", 'x id="y"']
LONG = "A label that is far too long to stand on one line of any chart of ours"
WORDS = {"title": "Title", "units": "units"}


def paths(labels, scale=1.0):
    values = scale * np.random.default_rng(0).normal(size=(5, len(labels)))
    return pd.DataFrame(values, range(2013, 2018), labels)


def svg_texts(figure):
    return ["".join(node.itertext()) for node in ElementTree.fromstring(as_svg(figure)).findall(".//{*}text")]


def each_kind(labels):
    frame = paths(labels)
    frame.iloc[-1] = 0.5
    shares = pd.DataFrame(np.eye(len(labels))[np.arange(51) % len(labels)], list(TILES), labels)
    words = {"title": LONG * 2, "units": LONG * 2, "note": LONG * 3}
    return [
        line_chart(frame, **words),
        bar_chart(frame.iloc[0] * 1e6, **words),
        heat_map(frame.T @ frame, **words),
        state_map(frame.iloc[0], shares, **words),
    ]


def test_no_text_overlaps_another_or_leaves_the_chart():
    for figure in each_kind([LONG, "W" * 50, *(f"Label {number}" for number in range(18))]):
        with style():
            figure.set_dpi(144)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            ticks = [axes.get_xticklabels() + axes.get_yticklabels() for axes in figure.axes if axes.axison]
            texts = [*figure.texts, *itertools.chain(*ticks, *(axes.texts for axes in figure.axes))]
            boxes = {text: text.get_window_extent(canvas.get_renderer()).padded(-0.5) for text in texts}
        assert len(boxes) > 20
        for text, box in boxes.items():
            assert figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1), text
        for one, other in itertools.combinations(boxes, 2):
            assert not boxes[one].overlaps(boxes[other]), (one, other)


@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0.01, 0.08)), min_size=2, max_size=12))
def test_spread_labels_keep_their_order_and_their_distance(boxes):
    wanted, heights = np.array(boxes).T
    order = np.argsort(wanted, kind="stable")
    centers = spread(wanted, heights)[order]
    bottoms, tops = centers - heights[order] / 2, centers + heights[order] / 2
    assert (np.append(bottoms, 1) >= np.append(0, tops) - 1e-12).all()


def test_labels_with_room_stay_at_their_lines():
    assert spread(np.array([0.8, 0.2, 0.5]), np.full(3, 0.1)) == pytest.approx([0.8, 0.2, 0.5])


def test_lines_differ_without_color():
    assert len({(look["linestyle"], look["marker"]) for look in map(line_style, range(28))}) == 28


def test_each_label_has_a_sample_of_its_line():
    (axes,) = line_chart(paths(list("abcdef")), **WORDS).axes
    samples = [line for line in axes.lines if len(line.get_xdata()) == 3]
    lines = [line for line in axes.lines if line.get_label() in tuple("abcdef")]
    for sample, line, text in zip(samples, lines, axes.texts, strict=True):
        assert (sample._dash_pattern, sample.get_marker()) == (line._dash_pattern, line.get_marker())
        assert (text.get_text(), text.get_position()[1]) == (line.get_label(), sample.get_ydata()[0])


def test_bars_part_where_others_are_left_out():
    (axes,) = bar_chart(pd.Series([-3.0, -2, 2, 3], list("abcd")), cut=2, **WORDS).axes
    first, across, last = np.diff([bar.get_y() for bar in axes.patches])
    assert across > 1.5 * first and last == pytest.approx(first)


def test_labels_stay_text_whatever_the_users_settings():
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        before = dict(matplotlib.rcParams.items())
        for figure in each_kind(AWKWARD):
            shown = " ".join(svg_texts(figure))
            assert all(label in shown for label in AWKWARD)
        assert dict(matplotlib.rcParams.items()) == before
    assert "a b" in svg_texts(line_chart(paths(["a\x00b"]), **WORDS))


def test_the_same_chart_gives_the_same_files(tmp_path):
    for name in "ab":
        save_chart(line_chart(paths(AWKWARD), **WORDS), tmp_path, name)
    for suffix in ("svg", "png"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_a_chart_changed_after_drawing_is_drawn_again():
    figure = line_chart(paths(["a"]), **WORDS)
    as_svg(figure)
    next(text for text in figure.findobj(Text) if text.get_text() == "a").set_text("changed")
    assert "changed" in svg_texts(figure)


def test_rounding_is_not_magnified_and_nothing_is_said_to_be_nothing():
    assert line_chart(paths(["a"], 1e-12), **WORDS).axes[0].get_ylim() == pytest.approx((-1, 1))
    assert not Shading(np.array([1e-12, -1e-11])).classes(np.array([1e-12, -1e-11])).any()
    assert "No values to show" in svg_texts(line_chart(paths(["a"], np.nan), **WORDS))


def test_shades_follow_the_key():
    values = np.array([-7, -3, -0.7, -0.4, 0.4, 1.5, 5])
    shading = Shading(values)
    assert list(shading.steps) == [0.5, 1, 2, 5]
    assert list(shading.classes(values)) == [-4, -3, -1, 0, 0, 2, 4]


def test_a_divided_state_has_the_weighted_mean_of_its_parts():
    shares = pd.DataFrame(
        [[0.25, 0.75, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0.1, 0, 0.9]], ["IN", "OH", "UT", "WY"], list("abcd")
    )
    values = state_values(pd.Series({"a": -4.0, "b": 2.0, "c": 7.0, "d": np.nan}), shares)
    assert values.to_numpy() == pytest.approx([0.5, 2, 7, np.nan], nan_ok=True)
    assert "IN *" in svg_texts(state_map(pd.Series(1.0, list("abcd")), shares, **WORDS))
