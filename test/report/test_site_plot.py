from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib.collections import LineCollection, PathCollection

from patrol_adapt.evaluation.reports import Attack, Evaluation
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.report.figures import house_style
from patrol_adapt.report.site_plot import SiteView, site_figure, site_svg
from support.map_samples import V1

SITE = load_site(V1 / "site.yaml")
STEALS = {"vault": 10.0, "loading bay": 40.5, "01": 0.0}
EVALUATION = Evaluation(
    59.5, 40.5, {n: Attack(n, s) for n, s in STEALS.items()}, {"loading bay": ""}
)


def chain(names, places):
    waypoints = tuple(
        Waypoint(name, *place, 1, 10) for name, place in zip(names, places, strict=True)
    )
    return Site(names[0], waypoints, tuple(Edge(name, names[0], 1) for name in names))


def axes_of(view):
    with house_style():
        figure = site_figure(view)
        figure.canvas.draw()
    return figure.axes[0]


def texts(svg):
    return [
        element.text
        for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    ]


def test_widths_follow_traffic_and_colours_follow_exposure():
    traffic = {("gate", "vault"): 0.01, ("vault", "gate"): 0.01, ("vault", "loading bay"): 0.01}
    axes = axes_of(SiteView(SITE, EVALUATION, {"robot": traffic}))
    [both_ways, one_way] = [c for c in axes.collections if isinstance(c, LineCollection)][
        1
    ].get_linewidths()
    assert both_ways == pytest.approx(2 * one_way)
    [targets] = [c for c in axes.collections if isinstance(c, PathCollection)]
    assert list(targets.get_array()) == list(STEALS.values())
    legend = [text.get_text() for text in axes.get_legend().get_texts()]
    assert {"72 drives an hour", "worst attack: loading bay, steals 40.5", "lost target"} <= set(
        legend
    )


def test_the_title_names_the_worst_attack_in_a_whole_sentence():
    title = axes_of(SiteView(SITE, EVALUATION)).get_title("left")
    assert "exposure 40.5; the worst attack, on loading bay, is caught " in title


def test_a_perfect_patrol_has_no_attack_to_mark():
    perfect = replace(EVALUATION, attacks={n: Attack(n, 0.0) for n in STEALS}, lost_targets={})
    assert not any("worst attack" in text for text in texts(site_svg(SITE, evaluation=perfect)))


@pytest.mark.filterwarnings("error::UserWarning")
def test_names_stay_text():
    names = ["<script>&</script>", r"$\frac{$", "倉庫"]
    site = chain(names, [(0, 0), (5, 0), (5, 5)])
    svg = site_svg(site)
    assert svg.startswith("<svg")
    assert set(names) <= set(texts(svg))
    assert svg == site_svg(site)


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("places", [[(0, 0)] * 2, [(0, 0), (0, 900)], [(4e5, 5e6), (4e5 + 3, 5e6)]])
def test_degenerate_layouts_stay_in_view(places):
    axes = axes_of(SiteView(chain(["a", "b"], places)))
    assert all(axes.viewLim.fully_contains(*place) for place in places)


def test_crowded_names_never_overlap():
    places = [(n % 12 + 100 * (n == 0), n // 12) for n in range(120)]
    axes = axes_of(SiteView(chain([f"shelf {n}" for n in range(120)], places)))
    boxes = [text.get_window_extent().padded(-1) for text in axes.texts]
    assert len(boxes) > 3
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_long_names_stay_clear_of_the_colour_bar():
    names = [f"{n} loading bay beside the cold store in the east wing, door {n}" for n in range(3)]
    axes = axes_of(SiteView(chain(names, [(0, 0), (10, 2), (10, 8)])))
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) == 3
    assert all(axes.bbox.x0 <= box.x0 and box.x1 <= axes.bbox.x1 for box in boxes)
