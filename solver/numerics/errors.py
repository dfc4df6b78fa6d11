"""Keep a caller's settings for numpy's floating-point errors from stopping the solver."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def tolerant(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a public function under numpy's usual settings, or under the caller's where those are quieter.

    The far tail of a law underflows as a matter of course, and the verdict reports a search that overflows.
    """

    @functools.wraps(function)
    def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        usual: dict[str, Any] = {kind: "ignore" if how == "ignore" else "warn" for kind, how in np.geterr().items()}
        usual["under"] = "ignore"
        with np.errstate(**usual):
            return function(*arguments, **keywords)

    return run
