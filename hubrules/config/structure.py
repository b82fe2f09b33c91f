"""Structure a checked config's parts into the model's classes."""

from collections.abc import Mapping
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin

from attrs import fields, has

T = TypeVar("T")


def structure(cls: type[T], spec: Mapping[str, Any], /, **resolved: Any) -> T:
    """An instance of `cls` from `spec`. `resolved` replaces the keys that needed more than a change of type."""
    given = {**spec, **resolved}
    wanted = [field for field in fields(cast(Any, cls)) if field.name in given]
    return cls(**{field.name: _as_type(given[field.name], field.type) for field in wanted})


def _as_type(value: Any, annotation: Any) -> Any:
    """A value of JSON's as a field holds it: a list as a tuple, an object as its class, and 2.0 as an integer."""
    if annotation in (int, float, str, bool):
        return annotation(value)
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin in (Union, UnionType):
        (filled,) = set(arguments) - {NoneType}
        return None if value is None else _as_type(value, filled)
    if origin is tuple:
        return tuple(_as_type(item, arguments[0]) for item in value)
    if origin is Mapping:
        return {key: _as_type(item, arguments[1]) for key, item in value.items()}
    if isinstance(value, Mapping) and has(annotation):
        return structure(annotation, value)
    return value
