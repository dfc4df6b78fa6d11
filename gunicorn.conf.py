"""gunicorn reads this by itself, so that `gunicorn app:server` serves as `samaritan serve` does."""

import sys

from dashboard.settings import read_settings
from dashboard.web.server import gunicorn_settings
from solver import InputError

try:
    globals().update(gunicorn_settings(read_settings().max_queue))
except InputError as error:
    sys.exit(f"samaritan: {error}")
