"""What an administrator sets, through SAMARITAN_* variables. docs/deployment.md lists them."""

import difflib
import inspect
import os
import re
import sys
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, quote, unquote, urlsplit

import platformdirs
from pydantic import BaseModel, ByteSize, Field, ValidationError, field_validator

from solver import InputError

PREFIX = "SAMARITAN_"
REDIS_TUNING = (
    "socket_timeout", "socket_connect_timeout", "socket_keepalive", "health_check_interval", "retry_on_timeout",
    "client_name",
)  # fmt: skip
"""These options of a Redis address mean the same to redis-py and to Celery."""
_SITE = re.compile(r"(https?://)?(\*|(\*\.)?[a-z0-9-]+(\.[a-z0-9-]+)*)(:([0-9]+|\*))?", re.ASCII | re.IGNORECASE)
_EMPTY_PASSWORD = (
    "SAMARITAN_PASSWORD is set but empty, which would leave the server open. If the password has a $ in it, put it in "
    "single quotes, in a .env file as in a shell. To run with no password, do not set the variable."
)


def _whole(default: int | None, low: int, high: int) -> Any:
    return Field(default, ge=low, le=high, description=f"a whole number from {low} to {high:,}")


class Settings(BaseModel, frozen=True):
    """A field's description says what its variable takes."""

    cache_dir: Path = Field(default_factory=lambda: platformdirs.user_cache_path("samaritan"))
    lessons: str = ""
    workers: int | None = _whole(None, 1, 256)
    redis_url: str = Field(
        "", repr=False, description="an address such as redis://host:6379/0, with any password percent-encoded"
    )
    url_prefix: str = Field("", description="a path such as /samaritan")
    frame_ancestors: str = Field("", description="a list of sites with no paths, such as https://canvas.example.edu")
    proxies: int = _whole(0, 0, 9)
    password: str = Field("", repr=False)

    max_nodes: int = _whole(301, 51, 501)
    max_seconds: float = Field(60, gt=0, le=86_400, description="a number of seconds above 0, up to 86,400")
    max_sweep: int = _whole(41 * 41, 0, 41 * 41)
    max_queue: int = _whole(100, 1, 500)
    max_client_jobs: int = _whole(16, 1, 500)
    max_request_bytes: ByteSize = Field(ByteSize(128_000), ge=4000, description="a size of 4kB or more, such as 128kB")
    max_cache_bytes: ByteSize | None = Field(None, ge=0, description="a size such as 500MB or 2GB")

    @property
    def cache_bytes(self) -> int:
        """Less by default in Redis, which holds it all in memory."""
        usual = 200_000_000 if self.redis_url else 1_000_000_000
        return usual if self.max_cache_bytes is None else self.max_cache_bytes

    def check(self, asked: float, what: str, limit: str) -> None:
        """Refuse a request for more of something than the setting named `limit` allows."""
        if asked > (most := getattr(self, limit)):
            raise InputError(f"This server takes at most {most:,} {what} ({variable(limit)}); got {asked:,.0f}.")

    @field_validator("redis_url")
    @classmethod
    def _is_redis(cls, url: str) -> str:
        parts = urlsplit(url)
        sound = parts.scheme in ("redis", "rediss") and parts.hostname and parts.port != 0
        if url and not (sound and re.fullmatch("/?[0-9]*", parts.path)):
            raise ValueError
        if parts.query:
            _check_redis_options(url)
        return url

    @field_validator("url_prefix")
    @classmethod
    def _is_path(cls, text: str) -> str:
        return as_prefix(text)

    @field_validator("frame_ancestors")
    @classmethod
    def _are_sites(cls, text: str) -> str:
        """Return the sites as a content security policy lists them. The server's own is always allowed."""
        words = [word.strip("'\"").removesuffix("/") for word in text.replace(",", " ").split()]
        sites = [word for word in words if word != "self"]
        if "none" in sites or not all(_SITE.fullmatch(site) for site in sites):
            raise ValueError
        return " ".join(sites)


def _check_redis_options(url: str) -> None:
    """Refuse now what redis-py would fail on at its first connection. No value is echoed, as it may be a password."""
    import redis  # it is slow to import, and most servers have no use for it

    parts, known = urlsplit(url), ["db", "username", "password", "protocol", *REDIS_TUNING]
    if parts.scheme == "rediss":
        known += [name for name in inspect.signature(redis.SSLConnection).parameters if name.startswith("ssl_")]
    for name in parse_qs(parts.query):
        if name not in known:
            raise InputError(
                f'{variable("redis_url")} cannot take the option "{name[:40]}". It takes {", ".join(known)}.'
            )
    try:
        redis.ConnectionPool.from_url(url).make_connection()  # this does not connect
    except (ValueError, redis.RedisError) as error:
        raise InputError(f"{variable('redis_url')} has a bad option. {error}") from None


def as_prefix(text: str) -> str:
    """Return a path percent-encoded, with one slash in front and none behind. Raise ValueError if it is no path."""
    path = f"/{text.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/([\w.~@+=:-]|%[0-9A-Fa-f]{2})+)*", path) or {".", ".."} & set(unquote(path).split("/")):
        raise ValueError
    if re.match("[^/]*:", text):  # it starts with a scheme, a host or a drive
        raise ValueError
    return quote(path, safe="/%@+=:")


def variable(field: str) -> str:
    return PREFIX + field.upper()


def drop_variables(prefix: str) -> None:
    """Remove a library's own variables. They are meant for other programs, and would override Samaritan's choices."""
    for name in [name for name in os.environ if name.startswith(prefix)]:
        del os.environ[name]


def read_settings() -> Settings:
    """Read the environment. An empty variable counts as unset, but an empty password is one that was lost."""
    _check_spelling()
    # A file of variables that was written on Windows leaves a carriage return on each.
    texts = {name: text.rstrip("\r\n") for name, text in os.environ.items()}
    if texts.get(variable("password")) == "":
        raise InputError(_EMPTY_PASSWORD)
    given: dict[str, Any] = {name: text for name in Settings.model_fields if (text := texts.get(variable(name)))}
    try:
        return Settings(**given)
    except ValidationError as error:
        first = error.errors()[0]
        if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
            raise cause from None
        name = str(first["loc"][0])
        field = Settings.model_fields[name]
        got = f'; got "{given[name][:40]}"' if field.repr else ""
        raise InputError(f"{variable(name)} must be {field.description}{got}.") from None


def _check_spelling() -> None:
    """Only a variable that is nearly one of ours is remarked on: Kubernetes adds others, such as SAMARITAN_PORT."""
    for name in (name for name in os.environ if name.upper().startswith(PREFIX)):
        field = name[len(PREFIX) :].lower()
        near = difflib.get_close_matches(field, list(Settings.model_fields), n=1, cutoff=0.7)
        if field in ("pass", "pw", "pwd"):
            near = ["password"]
        if near and name != variable(near[0]):
            message = f"{name} is not a setting. Did you mean {variable(near[0])}?"
            if near == ["password"]:  # going on would leave the server open
                raise InputError(message)
            print(message, file=sys.stderr)
