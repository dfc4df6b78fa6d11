"""Put the Dash application together."""

from collections.abc import Mapping
from pathlib import Path

from dash import Dash

from dashboard import api
from dashboard.compression import compress
from dashboard.gateway import guard
from dashboard.lessons import load_lessons
from dashboard.lessons.lesson import Lesson
from dashboard.pages import callbacks, files
from dashboard.pages.layout import layout
from dashboard.service import Service
from dashboard.settings import Settings


def create_app(service: Service, settings: Settings, lessons: Mapping[str, Lesson] | None = None) -> Dash:
    lessons = lessons or load_lessons(settings.lessons)
    app = Dash(
        __name__,
        title="Samaritan",
        update_title=None,
        assets_folder=str(_assets_folder()),
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{settings.url_prefix}/",
        compress=False,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = layout(lessons)
    callbacks.register(app, service, settings, lessons)
    files.register(app.server, service, settings)
    api.register(app.server, service, settings)
    compress(app.server)
    guard(app, settings)
    # The workers warm up while the first visitor's browser loads its scripts.
    app.server.before_request(service.start)
    return app


def _assets_folder() -> Path:
    """A wheel holds the assets inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parent
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"
