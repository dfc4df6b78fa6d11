"""Put the Dash application together."""

import mimetypes
from collections.abc import Mapping
from pathlib import Path

import flask
from dash import ClientsideFunction, Dash, Input
from plotly.io.json import to_json_plotly

from dashboard.lessons import load_lessons
from dashboard.lessons.lesson import Lesson
from dashboard.pages import reply
from dashboard.pages.address import page_cache
from dashboard.pages.layout import layout
from dashboard.service.service import Service, SupersededError
from dashboard.settings import Settings, drop_variables
from dashboard.web import api, downloads, proxy
from dashboard.web.gateway import compress, guard

JSON = "application/json"
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".woff2": "font/woff2", ".csv": "text/csv"}
"""Python would ask the system. Windows' registry may call a script plain text, which a browser refuses to run."""


def create_app(service: Service, settings: Settings, lessons: Mapping[str, Lesson] | None = None) -> Dash:
    lessons = lessons or load_lessons(settings.lessons)
    for suffix, kind in MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)
    drop_variables("DASH_")
    app = Dash(
        __name__,
        title="Samaritan",
        update_title=None,
        assets_folder=str(_assets_folder()),
        assets_path_ignore=["pdf"],  # files.js loads these when a PDF is asked for
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"/{proxy.STAND_IN}/",
        compress=False,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = layout(lessons)
    app.clientside_callback(ClientsideFunction("samaritan", "start"), Input("settings", "data"))

    cache = page_cache()

    @app.server.post("/_reply")
    def respond() -> flask.Response:
        """This is a plain route, since with a Dash callback a page cannot ask for one figure while it draws another."""
        request = reply.Request.model_validate(flask.request.get_json())
        try:
            content = reply.answer(service, settings, lessons, cache, request)
        except SupersededError:
            return flask.Response(status=204)
        return flask.Response(to_json_plotly(content), mimetype=JSON)

    downloads.register(app.server, service, settings)
    api.register(app.server, service, settings)
    compress(app.server)
    guard(app, settings)
    proxy.follow_proxies(app.server, settings)  # last, so that it edits the page before that is compressed
    # The workers warm up while the first visitor's browser loads its scripts.
    app.server.before_request(service.start)
    return app


def _assets_folder() -> Path:
    """A wheel holds the assets inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[1]
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"
