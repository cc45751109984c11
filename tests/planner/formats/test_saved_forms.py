"""A file as people really save it means what the clean one does."""

import codecs
import json
import re

import pytest

from planner.formats import read_document, read_paths
from tests.planner.formats.samples import (
    GRAPH,
    GRID,
    INSTANCES,
    JSON,
    KEI18,
    MAP,
    PLANS,
    SCENARIO,
    TOIO_GRAPH,
    TOIO_PROBLEM,
    YAML,
    read,
    source,
)

WAYS_TO_SAVE = {
    "utf-8 mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-16 big unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: f"# Entrepôt…\n{text}".encode("cp1252"),
    "windows-1251": lambda text: f"# Склад\n{text}".encode("cp1251"),
    "shift jis": lambda text: f"倉庫のマップ表\n{text}".encode("cp932"),
    "gbk": lambda text: f"仓库地图\n{text}".encode("gbk"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "end-of-file mark": lambda text: text + "\x1a",
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n  \n"),
    "trailing spaces": lambda text: text.replace("\n", " \t \n"),
    "no-break spaces": lambda text: text.replace("\n", "\u00a0\n").replace(": ", ":\u00a0"),
    "capitals": lambda text: re.sub(r"(?<![!/\w])[a-z_]+(?![/\w]*/)", lambda m: m[0].upper(), text),
    "title": lambda text: f"Map of floor 2, saved 2024-05-01\n\n{text}",
    "comment": lambda text: f"# height 9 [draft]\n{text}",
    "fence": lambda text: f"```text\n{text}```\n",
}
every_way = pytest.mark.parametrize("save", WAYS_TO_SAVE.values(), ids=WAYS_TO_SAVE)


@every_way
def test_instances(save):
    for files, meant in INSTANCES.values():
        assert read(*map(save, files)).to_json() == meant


@every_way
def test_plans(save):
    for plan in PLANS.values():
        saved, clean = read_paths(source(save(plan))), read_paths(source(plan))
        assert (saved.nodes.tolist(), saved.claims) == (clean.nodes.tolist(), clean.claims)


@pytest.mark.parametrize(
    "scenario",
    [
        SCENARIO.removeprefix("version 1\n"),
        SCENARIO.replace("version 1", "Version\t1.0"),
        SCENARIO.replace("version 1", "version 1\nbucket\tmap\twidth\theight\tsx\tsy\tgx\tgy\tlen"),
        "Run 2024: 3 agents\n" + SCENARIO.removeprefix("version 1\n"),
        SCENARIO.replace("\t0\t", "\t0.0\t"),
        SCENARIO.replace("3", "\uff13"),
        "sep=;\nversion 1;;;\n" + SCENARIO[10:].replace("\t", ";").replace("\n", ";\n;;;;\n"),
        re.sub(r"[^\t\n]+", r'"\g<0>"', SCENARIO).replace("\t", ","),
    ],
)
def test_scenarios(scenario):
    assert read(MAP, scenario).to_json() == GRID


@pytest.mark.parametrize("separator", ["\t", " ", "   ", ",", ", ", ";"])
@pytest.mark.parametrize("length", ["4.414", "4,414", "4", "4.", "1e+01"])
@pytest.mark.parametrize("name", ["tiny.map", "my floor 2.map", "floor 4 3", "a, b; c [2].map"])
def test_separators_decimal_commas_and_names_together(separator, length, name):
    rows = re.sub(r"\d\.\d+", length, SCENARIO).replace("\t", separator)
    assert read(MAP, rows.replace("tiny.map", name)).to_json() == GRID


@pytest.mark.parametrize(
    "grid",
    [
        MAP.removeprefix("type octile\n"),
        "Height map\n" + MAP.removeprefix("type octile\n"),
        "Map\n" + MAP,
        "2\n" + MAP,
        "width 4\nheight 3\n..@.\n....\n.t..",
        MAP.replace(" ", "\t"),
        MAP.replace(" ", ": "),
        MAP.replace(" ", ";").replace("\n", ";\n"),
        MAP.replace("..@.", "GSO.").replace("T", "W"),
        MAP.replace("....", "\u2026."),
    ],
)
def test_maps(grid):
    assert read(grid, SCENARIO).to_json() == GRID


@pytest.mark.parametrize("separator", [", ", ";", "\t", " "])
def test_kei18_separators(separator):
    assert read(MAP, KEI18.replace(",", separator).replace("=", " = ")).to_json() == GRID


@pytest.mark.parametrize(
    "text",
    [
        JSON.replace("]]\n", "],],\n"),
        JSON.replace("{\n", "{\n  // Aisle one.\n"),
        JSON.replace("  ", "\t"),
        YAML.replace("  ", "\t"),
        f"---\n{YAML}...\n",
        f"{YAML}---\n",
    ],
)
def test_documents(text):
    assert read(text).to_json() == GRID


def test_a_decimal_comma_is_read_only_where_it_cannot_mark_thousands():
    assert read(TOIO_GRAPH.replace("200.5", "200,5"), TOIO_PROBLEM).to_json() == GRAPH
    assert read_document(source("a: 0,125\nb: 1,500")).data == {"a": 0.125, "b": "1,500"}


@pytest.mark.parametrize(("name", "encoding"), [("Büro €", "cp1252"), ("ソファ表", "cp932")])
def test_names_in_a_legacy_code_page(name, encoding):
    meant = {"graph": {"edges": [[name, "b"]]}, "starts": [name], "targets": ["b"]}
    assert read(json.dumps(meant, ensure_ascii=False).encode(encoding)).to_json() == meant
