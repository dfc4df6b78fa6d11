"""Serve behind a proxy: learn the visitor's address, and the path under which the visitor sees the site."""

import re
from collections.abc import Iterable
from typing import Any
from urllib.parse import unquote

import flask
from werkzeug.middleware.proxy_fix import ProxyFix
from werkzeug.utils import redirect

from dashboard.settings import Settings, as_prefix

STAND_IN = "samaritan-prefix"
"""Dash takes one prefix for good, so it is given this, and each page that it writes gets the request's own instead."""
_KEY = "samaritan.prefix"


def follow_proxies(server: Any, settings: Settings) -> None:
    """Serve each route both with the prefix and without, so that a proxy may pass it on or strip it."""
    application = server.wsgi_app

    def serve(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        try:
            prefix = environ[_KEY] = settings.url_prefix or _forwarded_prefix(environ, settings)
        except ValueError:
            refusal = '{"error": "The header X-Forwarded-Prefix must be a path such as /samaritan."}\n'
            return flask.Response(refusal, 400, mimetype="application/json")(environ, start_response)
        path, query = environ.get("PATH_INFO", ""), environ.get("QUERY_STRING")
        decoded = unquote(prefix, "latin-1")  # as WSGI has the path
        if prefix and path == decoded:
            return redirect(f"{prefix}/?{query}" if query else f"{prefix}/", 308)(environ, start_response)
        if path.startswith(f"{decoded}/"):
            environ["PATH_INFO"] = path.removeprefix(decoded)
        return application(environ, start_response)

    server.wsgi_app = ProxyFix(serve, x_for=settings.proxies, x_proto=0)

    @server.after_request
    def write_addresses(response: flask.Response) -> flask.Response:
        """With no known prefix, the page's addresses are relative, and so work behind any proxy that strips one."""
        if flask.request.path == "/":
            base = flask.request.environ[_KEY] or "."
            response.set_data(re.sub(rf"(/|\\u002f){STAND_IN}", base, response.get_data(as_text=True)))
        return response


def _forwarded_prefix(environ: dict[str, Any], settings: Settings) -> str:
    """Join what the proxies have stripped. ProxyFix would want a value from each, but most proxies send none."""
    header = environ.get("HTTP_X_FORWARDED_PREFIX", "") if settings.proxies else ""
    return "".join(as_prefix(part.strip()) for part in header.encode("latin-1").decode().split(","))
