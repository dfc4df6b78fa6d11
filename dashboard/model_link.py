"""What a model's page shows, as the query of its address: `model=household&risk=additive&view=law`."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from dashboard.admission import check_setup
from dashboard.figures.options import Chosen
from dashboard.figures.subject import Subject
from dashboard.form import read_fields
from dashboard.link import Reader, changed_options, read_options
from dashboard.model_views import PAGES
from dashboard.model_views.page import ModelView, Page
from dashboard.models import GAME, MODELS, Model, Setup, page_fields, setup_of
from dashboard.scenario import ON_THE_PAGE, read_name
from dashboard.service import Task, reported
from dashboard.settings import Settings
from solver import InputError


@dataclass(frozen=True)
class ModelLink:
    setup: Setup
    view_name: str
    chosen: Chosen
    present: str | None = None
    """Any text means presentation mode. It is kept for the main page, whose controls it names."""

    @property
    def page(self) -> Page:
        return PAGES[self.setup.model.name]

    @property
    def view(self) -> ModelView:
        return self.page.views[self.view_name]

    @property
    def texts(self) -> dict[str, str]:
        return {
            **setup_texts(self.setup),
            **({} if self.view_name == self.page.first_view else {"view": self.view_name}),
            **changed_options(self.view.options, self.chosen),
            **({} if self.present is None else {"present": self.present}),
        }

    def tasks(self, settings: Settings) -> list[Task[Any]]:
        """The solution, and whatever else the figure needs. A link that is past the limits raises InputError."""
        check_setup(self.setup, settings)
        extra = [self.view.extra(self.setup.arguments, self.chosen)] if self.view.extra else []
        return [task_of(self.setup), *extra]

    def finer(self, settings: Settings) -> list[Task[Any]]:
        """The solution on a grid with half the spacing, if that is cheap."""
        values, limits = self.setup.values, self.page.refined_up_to
        if not limits or any(values[name] > most for name, most in limits.items()) or values.get("method") == "march":
            return []
        changes = {name: 2 * values[name] - 1 for name in limits} | dict.fromkeys(self.page.unrefined)
        try:
            check_setup(setup := self.setup.but(changes), settings)
        except InputError:
            return []
        return [task_of(setup)]

    def subject(self, results: Sequence[Any]) -> Subject[Any]:
        return Subject(results[0], results[1] if self.view.extra else None, name=self.setup.name or self.setup.changes)


def task_of(setup: Setup) -> Task[Any]:
    return reported(Task(setup.model.solve, **setup.arguments))


def setup_texts(setup: Setup) -> dict[str, str]:
    return {"model": setup.model.name} | setup.texts | ({"name": setup.name} if setup.name else {})


def model_of(reader: Reader) -> Model | None:
    """None for the main game."""
    return MODELS.get(reader.choose("model", [GAME, *MODELS], GAME))


def read_model_link(reader: Reader, model: Model) -> ModelLink:
    fields, page, make = page_fields(model), PAGES[model.name], partial(setup_of, model, gifts=ON_THE_PAGE)
    reader.known = set(fields)
    before = reader.last_good if reader.last_good.get("model") == model.name else {}
    texts = {name: reader.left.pop(name) for name in fields if name in reader.left}
    setup, messages = read_fields(fields, make, texts, read_fields(fields, make, before, {})[0].given)
    reader.problems |= messages
    reader.given |= {name: texts.get(name, "") for name in messages}
    setup = dataclasses.replace(setup, name=reader.take("name", read_name, ""))
    name = reader.choose("view", page.views, page.first_view)
    return ModelLink(setup, name, read_options(reader, page.views[name].options), reader.take("present", str, None))
