"""WSGI entry: `gunicorn --threads 16 app:server`, or `python app.py` for Flask's own server."""

from dashboard.application import create_app
from dashboard.service import default_service

app = create_app(default_service())
server = app.server

if __name__ == "__main__":
    app.run()
