"""Marks a test `real_data` or `browser` when its code leads to the function that provides one."""

import inspect
from functools import cache, partial
from types import CodeType

MARK_OF = {
    "tests.support.outside.outside": "real_data",
    "tests.support.browsing.chromium": "browser",
}


def needed_marks(test):
    """From the functions that a test, its fixtures and its parameters name, at any depth."""
    fixtures = [each.func for same in test._fixtureinfo.name2fixturedefs.values() for each in same]
    parameters = test.callspec.params.values() if hasattr(test, "callspec") else ()
    return marks_behind([test.function, *fixtures, *parameters])


def marks_behind(values):
    seen, waiting = set(), _functions_in(values)
    while waiting:
        function = waiting.pop()
        if function not in seen:
            seen.add(function)
            waiting += _named_by(function)
    names = {f"{function.__module__}.{function.__name__}" for function in seen}
    return {mark for name, mark in MARK_OF.items() if name in names}


def _functions_in(value):
    """The plain functions in a value, but for those of the product or a library."""
    if isinstance(value, dict | list | tuple):
        values = value.values() if isinstance(value, dict) else value
        return [function for each in values for function in _functions_in(each)]
    if isinstance(value, partial):
        return _functions_in([value.func, value.args, value.keywords])
    if inspect.isclass(value) and _is_ours(value):
        members = vars(value).values()
        return _functions_in(
            [getattr(each, "fget", getattr(each, "func", each)) for each in members]
        )
    if not inspect.isroutine(value):
        return []
    # Hypothesis hides a test's own code without leaving the usual `__wrapped__`.
    value = inspect.unwrap(value.hypothesis.inner_test if hasattr(value, "hypothesis") else value)
    return [value] if inspect.isfunction(value) and _is_ours(value) else []


def _is_ours(value):
    return value.__module__.startswith(("tests", "benchmarks"))


@cache
def _named_by(function):
    names = _names(function.__code__)
    values = [function.__globals__.get(name) for name in names]
    modules = [
        vars(value)
        for value in values
        if inspect.ismodule(value) and value.__name__.startswith(("tests", "benchmarks"))
    ]
    return _functions_in(values + [module.get(name) for module in modules for name in names])


def _names(code):
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)
