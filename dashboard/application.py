"""Put the Dash application together."""

from collections.abc import Mapping
from pathlib import Path

from dash import Dash

from dashboard.lessons import load_lessons
from dashboard.lessons.lesson import Lesson
from dashboard.pages import callbacks, files
from dashboard.pages.layout import layout
from dashboard.service import Service


def create_app(service: Service, lessons: Mapping[str, Lesson] | None = None) -> Dash:
    lessons = lessons or load_lessons()
    app = Dash(
        __name__,
        title="Samaritan",
        update_title=None,
        assets_folder=str(_assets_folder()),
        compress=True,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = layout(lessons)
    callbacks.register(app, service, lessons)
    files.register(app.server, app.config.routes_pathname_prefix, service)
    # The workers warm up while the first visitor's browser loads its scripts.
    app.server.before_request(service.start)
    return app


def _assets_folder() -> Path:
    """A wheel holds the assets inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parent
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"
