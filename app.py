"""WSGI entry: `gunicorn app:server`. `python app.py` is `samaritan serve`."""

import sys

from dashboard import cli
from dashboard.service.service import for_a_server, start_log
from dashboard.settings import read_settings
from dashboard.web.application import create_app

if __name__ == "__main__":
    sys.exit(cli.main(["serve", *sys.argv[1:]]))
elif __name__ != "__mp_main__":  # as a solver process imports this
    start_log()
    settings = read_settings()
    app = create_app(for_a_server(settings), settings)
    server = app.server
