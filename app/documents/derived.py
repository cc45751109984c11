"""Schemas made from the fleet's own dataclasses, so that the two cannot drift apart."""

import dataclasses
import operator
from collections.abc import Callable
from functools import reduce
from types import UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel, Field, create_model

from robots.events import Event

Model = TypeVar("Model", bound=BaseModel)

_MODELS: dict[type, type[BaseModel]] = {}


def derived_from(record: type, **descriptions: str) -> Callable[[type[Model]], type[Model]]:
    """Give a model the fields of `record`, as its `to_json` writes them, before its own."""

    def derive(model: type[Model]) -> type[Model]:
        # A field with a default came later, so runs that older releases stored lack it.
        defaults = {
            f.name: f.default
            for f in dataclasses.fields(record)
            if f.default is not dataclasses.MISSING
        }
        fields: dict[str, Any] = {
            name: (
                _as_json(kind),
                Field(defaults.get(name, ...), description=descriptions.get(name)),
            )
            for name, kind in _json_fields(record).items()
        }
        fields |= {name: (own.annotation, own) for name, own in model.model_fields.items()}
        made: type[Model] = create_model(model.__name__, __doc__=model.__doc__, **fields)
        _MODELS[record] = made
        return made

    return derive


def model_of(record: type) -> type[BaseModel]:
    """Return the model that was derived from `record`, or else one with no more than its fields."""
    if record not in _MODELS:
        name = f"{record.event.title()}Event" if issubclass(record, Event) else record.__name__
        written = record.__doc__ or ""  # A dataclass without a docstring is given its signature.
        about = None if written.startswith(f"{record.__name__}(") else written
        derived_from(record)(create_model(name, __doc__=about))
    return _MODELS[record]


def _json_fields(record: type) -> dict[str, Any]:
    hints = get_type_hints(record)
    fields = {field.name: hints[field.name] for field in dataclasses.fields(record)}
    if issubclass(record, Event):
        del fields["run"]
        if "record" in fields:
            fields["run"] = fields.pop("record")
        return {"event": Literal[record.event], **fields}
    return fields


def _as_json(kind: Any) -> Any:
    """Tuples become lists, and dataclasses models."""
    origin, parts = get_origin(kind), get_args(kind)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return model_of(kind)
    if origin in (Union, UnionType):
        return reduce(operator.or_, map(_as_json, parts))
    if origin is not tuple:
        return kind
    listed = list.__class_getitem__(_as_json(parts[0]))
    size = Field(min_length=len(parts), max_length=len(parts))
    return listed if ... in parts else Annotated[listed, size]
