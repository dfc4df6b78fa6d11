"""A task as JSON, for a worker on another machine."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

from dashboard.service.task import Task

Vocabulary = Mapping[str, Callable[..., Any]]
"""The only functions and dataclasses that a message may name."""


def encode(value: Any) -> Any:
    if isinstance(value, Task):
        return {"task": value.function.__name__, "of": {name: encode(x) for name, x in value.arguments.items()}}
    if dataclasses.is_dataclass(value):
        return {"value": type(value).__name__, "of": {name: encode(x) for name, x in vars(value).items()}}
    return value


def decode(content: Any, vocabulary: Vocabulary) -> Any:
    if isinstance(content, list):
        return tuple(decode(each, vocabulary) for each in content)
    if not isinstance(content, dict):
        return content
    named = vocabulary[name := content.get("task") or content["value"]]
    if ("value" in content) != dataclasses.is_dataclass(named):
        raise KeyError(name)
    parts = {name: decode(x, vocabulary) for name, x in content["of"].items()}
    return Task(named, **parts) if "task" in content else named(**parts)
