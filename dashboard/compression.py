"""Compress replies quickly, and Dash's large scripts once: a whole class asks for those in the same few seconds."""

import functools
import gzip
import threading

import flask
from flask_compress import Compress

SCRIPTS = "/_dash-component-suites/"
QUICK, THOROUGH = 1, 6

_one_at_a_time = threading.Lock()


def compress(server: flask.Flask) -> None:
    server.config.update(COMPRESS_ALGORITHM=["zstd", "gzip"], COMPRESS_LEVEL=QUICK, COMPRESS_ZSTD_LEVEL=QUICK)
    Compress(server)

    @server.after_request  # runs ahead of flask-compress, which leaves what is compressed alone
    def compress_script(response: flask.Response) -> flask.Response:
        request = flask.request
        if request.path.startswith(SCRIPTS) and response.status_code == 200 and request.accept_encodings["gzip"]:
            with _one_at_a_time:
                response.set_data(_compressed(response.get_data()))
            response.content_encoding = "gzip"
        return response


@functools.lru_cache(maxsize=32)
def _compressed(script: bytes) -> bytes:
    return gzip.compress(script, THOROUGH)
