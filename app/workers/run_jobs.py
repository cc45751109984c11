"""Reads the fleet's requests. However large the body, what goes back to the server is small."""

import pickle
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from planner import formats
from planner.errors import InputError, LimitError
from planner.instance import Instance
from planner.limits import Limits
from robots.options import MAX_CELLS, MAX_CUBES, Policy
from robots.shows.document import Show, read_show

from ..documents.requests import RunRequest, TargetsRequest, explain
from .child import Call

Model = TypeVar("Model", bound=BaseModel)

_MAX_NODE_TEXT = 1000
_MAX_PACKED_BYTES = 4 * 2**20


class ShowName(NamedTuple):
    name: str


class Order(NamedTuple):
    """`task` is a demo's name, a pickled instance, a formation's targets, or a show."""

    task: str | bytes | list[Any] | Show | ShowName
    policy: Policy


def read_order(limits: Limits, call: Call) -> Order:
    document = call_document(limits, call)
    asked = _read(document, RunRequest)
    if isinstance(asked.show, str):
        return Order(ShowName(asked.show[:_MAX_NODE_TEXT]), asked.policy)
    if asked.show is not None:
        return Order(read_show(document, asked.show, "show"), asked.policy)
    if asked.demo is not None:
        return Order(asked.demo, asked.policy)
    if asked.targets is not None:
        return Order(_few(asked.targets), asked.policy)
    instance = formats.instance_from_json(asked.instance, limits=limits)
    return Order(_packed(instance), asked.policy)


def read_targets(limits: Limits, call: Call) -> list[Any]:
    return _few(_read(call_document(limits, call), TargetsRequest).targets)


def read_saved_show(name: str, limits: Limits, call: Call) -> Show:
    document = call_document(limits, call)
    return read_show(document, document.data, name=name)


def call_document(limits: Limits, call: Call) -> formats.Document:
    return formats.read_document(formats.Source("body", call.body), limits)


def _read(document: formats.Document, model: type[Model]) -> Model:
    try:
        return model.model_validate(document.data)
    except ValidationError as error:
        raise InputError(explain(error.errors(include_input=False), model)) from None


def _packed(instance: Instance) -> bytes:
    """Unpickling takes a while, so the server leaves it until it knows that no cube moves."""
    if len(instance.starts) > MAX_CUBES:
        raise LimitError(f"starts: {len(instance.starts):,} is past the limit of {MAX_CUBES} cubes")
    if len(instance.graph) > MAX_CELLS or len(packed := pickle.dumps(instance)) > _MAX_PACKED_BYTES:
        raise LimitError(
            f"instance: its map is past the limit of {MAX_CELLS:,} cells or "
            f"{_MAX_PACKED_BYTES // 2**20} MiB for a run; crop it, or only plan on it"
        )
    return packed


def _few(targets: list[Any]) -> list[Any]:
    if len(targets) > MAX_CUBES:
        raise LimitError(f"targets: {len(targets):,} is past the limit of {MAX_CUBES} cubes")
    for index, node in enumerate(targets):
        if len(repr(node)) > _MAX_NODE_TEXT:
            raise InputError(f"targets[{index}]: it is too long for a cell or a node's name")
    return targets
