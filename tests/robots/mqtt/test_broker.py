import pytest

from planner.errors import InputError
from robots.mqtt.broker import Broker, topic_level


@pytest.mark.parametrize(
    ("url", "broker"),
    [
        ("mqtt://lab-pi.local", Broker("lab-pi.local", 1883)),
        (" MQTTS://Lab/ ", Broker("lab", 8883, tls=True)),
        ("mqtt://a%40b@[::1]:99", Broker("::1", 99, user="a@b")),
    ],
)
def test_a_url_is_read_and_written_back(url, broker):
    assert Broker.parse(url) == broker == Broker.parse(str(broker))


@pytest.mark.parametrize(
    "url",
    [
        "mqtt://me:hunter2@lab",
        "mqtt://me:hunter2/#@lab",
        "me:hunter2@lab",
        "mqtt://me:hunter2",
        "mqtt://lab?password=hunter2",
        "mqtt://lab:0",
        "mqtt://lab:70000",
        "mqtt://a..b",
        "http://lab",
        "lab:1883",
        "",
    ],
)
def test_a_bad_url_is_refused_without_being_quoted(url):
    with pytest.raises(InputError) as refusal:
        Broker.parse(url)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("name", ["a/b", "+", "a#", "$SYS", "a\0", "a\nb", "", "x" * 65])
def test_a_name_that_could_reach_another_topic_is_refused(name):
    with pytest.raises(InputError):
        topic_level(name)
