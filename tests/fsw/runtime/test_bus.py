import pytest

from fsw.runtime.bus import Bus, Topic


def test_each_subscriber_has_its_own_view_and_losses():
    bus, topic = Bus(), Topic("numbers")
    latest, short, long = bus.latest(topic, "a"), bus.queue(topic, "b", 2), bus.queue(topic, "c", 9)
    for number in range(1, 6):
        bus.publisher(topic).publish(number, 10 * number)
    assert (latest.read(99), latest.read(99), latest.stamp_ns) == (5, 5, 50)
    assert [short.pop(99) for _ in range(3)] == [4, 5, None]
    assert long.pop(99) == 1
    losses = [(each.topic_name, each.owner, each.overflowed) for each in bus.subscriptions]
    assert losses == [("numbers", "a", 0), ("numbers", "b", 3), ("numbers", "c", 0)]


def test_a_message_past_its_age_is_withheld_and_counted():
    bus, topic = Bus(), Topic("fresh", 100)
    prompt, tardy, queue = bus.latest(topic, "a"), bus.latest(topic, "b"), bus.queue(topic, "c", 2)
    bus.publisher(topic).publish("news", 0)
    assert prompt.read(100) == "news"
    assert (prompt.read(101), tardy.read(101), queue.pop(101)) == (None, None, None)
    assert (prompt.expired, tardy.expired, queue.expired) == (0, 1, 1)


def test_a_topic_is_declared_once():
    bus = Bus()
    bus.publisher(Topic("one"))
    with pytest.raises(ValueError, match="declared twice"):
        bus.latest(Topic("one"), "a")
