"""The OpenAPI document as one page of HTML, with no script and nothing from another host."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

Json = Mapping[str, Any]

_BOUNDS = {"minimum": "from", "exclusiveMinimum": "above", "maximum": "to"}


def render(document: Json) -> str:
    info = document["info"]
    groups: dict[str, list[tuple[str, str, Json]]] = defaultdict(list)
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            groups[operation.get("tags", ["other"])[0]].append((method.upper(), path, operation))
    title = f"{escape(info['title'])} {escape(info['version'])}"
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>HTTP API of {title}</title>",
        '<link rel="icon" href="dashboard/icon.svg">',
        '<link rel="stylesheet" href="dashboard/styles/theme.css">',
        '<link rel="stylesheet" href="docs.css">',
        '<nav aria-label="Routes">',
        *_contents(groups),
        f"</nav><main><h1>HTTP API of {title}</h1>",
        f"<p>{_prose(info.get('summary', ''))} This page shows ",
        '<a href="openapi.json">openapi.json</a>. <a href="./">Open the dashboard</a>.</p>',
    ]
    for tag, routes in groups.items():
        parts.append(f"<h2>{escape(tag.title())}</h2>")
        parts += [part for route in routes for part in _route(*route)]
    parts.append('<h2 id="types">Types</h2>')
    for name, schema in sorted(document["components"]["schemas"].items()):
        parts.append(f'<section id="{escape(name)}"><h3>{escape(name)}</h3>')
        parts += [f"<p>{_prose(schema.get('description', ''))}</p>", _shape(schema), "</section>"]
    return "\n".join([*parts, "</main></html>\n"])


def _contents(groups: Mapping[str, Sequence[tuple[str, str, Json]]]) -> Iterator[str]:
    for tag, routes in groups.items():
        yield f"<p>{escape(tag.title())}</p>"
        for method, path, operation in routes:
            link = f"<b>{method}</b> {escape(path.removeprefix('/api/v1'))}"
            yield f'<a href="#{escape(operation["operationId"])}">{link}</a>'
    yield '<p><a href="#types">Types</a></p>'


def _route(method: str, path: str, operation: Json) -> Iterator[str]:
    yield f'<section id="{escape(operation["operationId"])}">'
    yield f"<h3><b>{method}</b> {escape(path)}</h3>"
    token = " It needs the token." * ("security" in operation)
    yield f"<p>{_prose(operation.get('description', ''))}{token}</p>"
    if options := operation.get("parameters"):
        rows = (_field(o["name"], o["schema"], o.get("required", False)) for o in options)
        yield _table(("Option", "Type", "Meaning"), rows)
    if bodies := operation.get("requestBody", {}).get("content"):
        rows = ((f"<code>{escape(kind)}</code>", _shape(b["schema"])) for kind, b in bodies.items())
        yield _table(("Body", "Type"), rows)
        if example := next((body["example"] for body in bodies.values() if "example" in body), 0):
            yield f"<pre>{escape(json.dumps(example))}</pre>"
    answers = sorted(operation["responses"].items())
    yield _table(("Status", "Meaning", "Type"), (_answer(*answer) for answer in answers))
    yield "</section>"


def _answer(status: str, answer: Json) -> tuple[str, ...]:
    forms = [
        f"<code>{escape(kind)}</code>: " * (not kind.endswith(("/json", "+json")))
        + _type(content["schema"])
        for kind, content in answer.get("content", {}).items()
    ]
    return status, _prose(answer["description"]), "<br>".join(forms)


def _shape(schema: Json) -> str:
    """Return a table of an object's fields, or else the type."""
    if "properties" not in schema:
        return _type(schema)
    required = schema.get("required", ())
    rows = (_field(name, each, name in required) for name, each in schema["properties"].items())
    return _table(("Field", "Type", "Meaning"), rows)


def _field(name: str, schema: Json, required: bool) -> tuple[str, ...]:
    notes = [_prose(schema.get("description", ""))]
    if schema.get("default") not in (None, [], {}):
        notes.append(f"Default: <code>{escape(json.dumps(schema['default']))}</code>.")
    optional = "" if required else " <small>optional</small>"
    return f"<code>{escape(name)}</code>{optional}", _type(schema), " ".join(notes)


def _type(schema: Json) -> str:
    if "$ref" in schema:
        name = escape(schema["$ref"].rpartition("/")[2])
        return f'<a href="#{name}">{name}</a>'
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(map(_type, choices))
    if values := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return " or ".join(f"<code>{escape(json.dumps(value))}</code>" for value in values)
    if schema.get("type") == "array":
        member = _type(schema.get("items", {}))
        is_pair = schema.get("minItems") == schema.get("maxItems") == 2
        return f"[{member}, {member}]" if is_pair else f"[{member}, …]"
    if isinstance(value := schema.get("additionalProperties"), Mapping):
        return f"{{name: {_type(value)}}}"
    bounds = [f"{word} {schema[key]:g}" for key, word in _BOUNDS.items() if key in schema]
    kind = "file" if schema.get("format") == "binary" else schema.get("type", "any")
    return " ".join([escape(kind), *bounds])


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{text}</th>" for text in heads)
    body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _prose(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))
