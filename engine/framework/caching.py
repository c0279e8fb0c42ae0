"""Derived work is kept on the data that it was derived from, and so is freed when that data is closed."""

import inspect
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")
KEPT_UNDER = "_derived"


def derived(of: str, keep: int) -> Callable[[Callable[Arguments, Outcome]], Callable[Arguments, Outcome]]:
    """Like `lru_cache(keep)`, but with a cache on each value of the argument named `of`.

    That argument is a dataset, or an object derived from one. The cache holds the other arguments, so where several
    are data, `of` names the one that is likely to be closed first.
    """

    def decorate(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
        position = list(inspect.signature(function).parameters).index(of)

        @wraps(function)
        def remembered(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
            owner = kwargs[of] if of in kwargs else args[position]
            caches = vars(owner).setdefault(KEPT_UNDER, {})
            if function not in caches:
                caches[function] = lru_cache(keep)(function)
            return caches[function](*args, **kwargs)

        return remembered

    return decorate
