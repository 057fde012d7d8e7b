"""Answers a misspelt keyword with the nearest one."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from ._errors import nearest

F = TypeVar("F", bound=Callable[..., Any])


def unknown_keyword(keyword: str, known: Iterable[str]) -> TypeError:
    return TypeError(f"there is no keyword {keyword!r}{nearest(keyword, known)}")


def keywords_of(function: Callable[..., Any]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    return [each.name for each in parameters if each.kind is not each.VAR_KEYWORD]


def checks_keywords(target: F) -> F:
    """For a function or a class. Python itself gives no hint before 3.13."""
    function: Any = vars(target)["__init__"] if isinstance(target, type) else target
    known = set(keywords_of(function))

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for keyword in keywords:
            if keyword not in known:
                raise unknown_keyword(keyword, sorted(known))
        return function(*arguments, **keywords)

    if isinstance(target, type):
        type.__setattr__(target, "__init__", checked)
        return target
    return cast(F, checked)
