from importlib.resources import files

import pytest

from planner.errors import InputError
from robots import FleetSpec, load_fleet
from robots.layout import Mat
from robots.toio.radio import Adapter
from tests.robots.support import RING

VERSION_1 = """\
# Réglage du labo
version: 1
cubes: [a1B, toio-c2D, "1e3"]
mat: {left: 34, top: 35, right: 644, bottom: 466}
pitch: 52.5
speed: 60
report_ms: 50
patience: 10
adapters:
  - {name: hci0, links: 2}
  - {name: hci1, links: 1}
"""
MEANING = FleetSpec(
    cubes=("a1B", "c2D", "1e3"),
    mat=Mat(left=34, top=35, right=644, bottom=466),
    pitch=52.5,
    speed=60,
    report_ms=50,
    patience=10,
    adapters=(Adapter("hci0", 2), Adapter("hci1", 1)),
    simulated=False,
)


@pytest.fixture
def load(tmp_path):
    def saved(data):
        (tmp_path / "fleet.yaml").write_bytes(data if isinstance(data, bytes) else data.encode())
        return load_fleet(tmp_path / "fleet.yaml")

    return saved


def test_the_example_shows_the_defaults():
    example = load_fleet(files("configs") / "fleet.example.yaml")
    assert example == FleetSpec(cubes=8, mat=RING, simulated=False)


def test_vehicles_take_the_place_of_cubes_and_all_that_is_theirs(load):
    text = "version: 1\npitch: 1.5\nsimulated: true\nvehicles: {diameter: 0.8, names: [a/b]}\n"
    spec = load(text)
    assert (spec.count, spec.cubes, spec.vehicles.pitch) == (1, None, 1.5)
    with pytest.raises(InputError, match=r"fleet.yaml:5: mat"):
        load(text + "mat: ring")


def test_relays_stand_beside_adapters(load):
    spec = load(VERSION_1 + "  - {relay: window, links: 3}\nbroker: mqtt://pi\nbutton: Ignore")
    assert spec.adapters[-1] == Adapter(links=3, relay="window")
    assert (spec.broker, spec.button) == ("mqtt://pi:1883", "ignore")


@pytest.mark.parametrize(
    "saved",
    [
        VERSION_1,
        *(VERSION_1.encode(page) for page in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(VERSION_1.replace("\n", end) for end in ("\r\n", "\r", "  \n\n")),
        VERSION_1.replace("pitch", "Pitch").replace("hci0", "HCI0").replace("cubes", "CUBES"),
        VERSION_1.replace("52.5", "52,5"),
        f"Our cubes\n{VERSION_1}",
    ],
)
def test_a_file_means_the_same_however_it_was_saved(load, saved):
    assert load(saved) == MEANING


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("version: 1", "version: 2\nnovelty: 1", 2, "reads version 1, not 2"),
        ("speed: 60", "sped: 60", 6, "speed"),
        ("speed: 60", "speed: 60\nspeed: 70", 7, "twice|repeated"),
        ("speed: 60", "speed: 600", 6, "from 10 to 115"),
        ("52.5", "38", 5, "from 44"),
        ("toio-c2D", "a1B", 3, "listed twice"),
        ("toio-c2D", "c2", 3, "not a cube's id"),
        ("links: 2", "links: 1", 3, "the adapters hold 2"),
        ("hci1", "hci0", 11, "name of its own"),
        ("speed: 60", "button: no", 6, "stop, ignore"),
        ("speed: 60", "broker: mqtt://me:secret@lab", 6, "take the password out"),
        ("name: hci1", "relay: window", 9, "needs a broker"),
        ("name: hci1", "relay: a/b", 11, "cannot hold '/'"),
        ("name: hci1", "relay: [a]", 11, "must be text"),
        ("name: hci1", "name: hci1, relay: a", 11, "a name or a relay"),
        ("name: hci1, links: 1}", "relay: a}\n  - {relay: a}", 12, "listed twice"),
        (
            "name: hci1, links: 1}",
            "relay: a}\nbroker: mqtt://pi\nsimulated: true",
            13,
            "may be real",
        ),
        ("right: 644", "right: 44", 4, "holds no cell"),
        ("{left: 34, top: 35, right: 644, bottom: 466}", "rink", 4, "ring"),
    ],
)
def test_a_fault_is_named_with_its_line(load, old, new, line, cause):
    with pytest.raises(InputError, match=rf"fleet\.yaml\D+{line}\b.*({cause})"):
        load(VERSION_1.replace(old, new))
