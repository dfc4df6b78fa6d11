"""The print style and the LaTeX of what is exported."""

import copy

import numpy as np

from dashboard.export.greyscale import in_greyscale
from dashboard.export.latex_text import escaped
from dashboard.models import MODELS
from dashboard.views.common import comparison, spec


def test_lines_that_differed_only_in_colour_differ_in_dashes():
    lines = [spec.solid(spec.HER), spec.HIS_LINE, spec.solid(spec.FAMILY), spec.solid("#b8860b")]
    traces = [{"type": "scatter", "mode": "lines", "line": line, "showlegend": True} for line in lines]
    figure = {"data": traces, "layout": {"shapes": [{"line": lines[2]}]}}
    before, printed = copy.deepcopy(figure), in_greyscale(figure)
    dashes = [trace["line"].get("dash") for trace in printed["data"]]
    assert (len(set(dashes)), dashes[:2]) == (4, [None, spec.HIS_LINE["dash"]])
    assert printed["layout"]["shapes"][0]["line"] == printed["data"][2]["line"]
    assert figure == before


def test_every_scale_darkens_one_way():
    traces = [{"type": "heatmap", "colorscale": scale} for scale in (comparison.SCALE, spec.HER_SCALE)]
    for trace in in_greyscale({"data": traces, "layout": {}})["data"]:
        assert (np.diff([int(colour[1:3], 16) for _, colour in trace["colorscale"]]) < 0).all()


def test_latex_has_every_symbol_and_label_of_every_model():
    for model in MODELS.values():
        labels = [each.label for each in model.meanings.values()] + [each.symbol for each in model.fields.values()]
        assert [label for label in labels if "?" in escaped(label)] == []
