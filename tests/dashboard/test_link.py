import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard import figures, python_code
from dashboard.application import create_app
from dashboard.gather import Needs
from dashboard.link import Reader, as_query, read_link, sound_link
from dashboard.service import for_a_server
from dashboard.settings import Settings
from dashboard.views import VIEWS
from solver import Parameters, State

STATE = "nodes=15&a=0.6&gamma=3&xi=0.2&xi_prime=0.1&pin=sigma:0.04,nodes:11&w=700&w_prime=0&y=high"
OPTIONS = {
    "history": "kind=random&seed=3&year=4",
    "sweep": "across=gamma&across_points=2&across_to=2",
    "drift": "incomes=low-high",
}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    service = for_a_server(Settings(cache_dir=tmp_path_factory.mktemp("cache"), workers=2))
    yield service
    service.close()


def test_every_released_key_keeps_its_meaning():
    link = sound_link(
        "https://lab.example/samaritan/?alpha=0.4&sigma=3.5%25&grid=accurate&name=Mine&view=history&kind=fan&years=30"
        "&w=900&w_prime=0&y=high&y_prime=low&pin=a:0.5,nodes:21&pin_name=Theirs"
    )
    assert (link.scenario.parameters, link.scenario.name) == (Parameters(alpha=0.4, sigma=0.035), "Mine")
    assert (link.pinned.parameters, link.pinned.grid.nodes, link.pinned.name) == (Parameters(alpha=0.25), 21, "Theirs")
    assert (link.selected, link.chosen["kind"], link.chosen["years"]) == (State(w=900, y="high"), "fan", 30)


KEYS = [
    "alpha",
    "a",
    "y_low",
    "nodes",
    "grid",
    "name",
    "view",
    "incomes",
    "across",
    "across_to",
    "w",
    "y",
    "pin",
    "pin_name",
    "x",
]
TEXTS = [
    "",
    "0.5",
    "401",
    "60",
    "accurate",
    "sweep",
    "drift",
    "sigma",
    "high",
    "low-high",
    "selfish",
    "a:1,grid:accurate",
    ":,",
    "é&=",
]


@given(st.lists(st.tuples(st.sampled_from(KEYS), st.sampled_from(TEXTS)), max_size=8))
def test_any_link_is_read_and_written_back_as_a_sound_one(pairs):
    link = read_link(Reader("&".join(as_query({key: text}) for key, text in pairs)))
    assert sound_link(as_query(link.texts)) == link


def test_a_key_given_twice_is_reported():
    reader = Reader("alpha=0.1&alpha=0.2")
    assert (read_link(reader).scenario.parameters.alpha, reader.ignored()) == (0.2, ["alpha=0.1: It is given twice."])


@pytest.mark.parametrize("name", [name for name in VIEWS if name != "model"])
def test_the_python_code_and_the_csv_reproduce_each_view(service, name):
    query = f"view={name}&{STATE}&{OPTIONS.get(name, '')}"
    link, names = sound_link(query), {}
    exec(python_code.script(link).replace("figure.show()", ""), names)
    needs = Needs(link)
    outcomes = service.ask("page", [*needs.now, *needs.points], 90)
    subject = needs.subject([each.result for each in outcomes[: len(needs.now)]], outcomes[len(needs.now) :])
    drawn = figures.as_figure(link.view.figure.draw(subject, **link.chosen))
    for figure in (drawn, names["figure"]):
        figure.update_traces(name="", legendgroup="")  # only the page knows the pinned scenario's name
    assert figures.Figure(drawn.data).to_json() == figures.Figure(names["figure"].data).to_json()

    response = create_app(service, Settings()).server.test_client().get(f"/_files/view.csv?{query}")
    rows = list(csv.DictReader(io.StringIO(response.data.decode("utf-8-sig"))))
    assert {row["role"] for row in rows} == {"current", "pinned"}
    assert all(None not in row and None not in row.values() for row in rows)
