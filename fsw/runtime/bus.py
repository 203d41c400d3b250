"""Typed publish and subscribe, with nothing that grows."""

from typing import Final, Generic, TypeVar, cast

T = TypeVar("T")

# Seventy years. Compiled, a plain number is quicker to compare than one that may be None.
_FOR_EVER_NS: Final = 2**61


class Topic(Generic[T]):
    """A message older than `max_age_ns` is not delivered. By default it keeps."""

    def __init__(self, name: str, max_age_ns: int = _FOR_EVER_NS) -> None:
        self.name: Final = name
        self.max_age_ns: Final = max_age_ns

    def has_expired(self, stamp_ns: int, now_ns: int) -> bool:
        return now_ns - stamp_ns > self.max_age_ns


class Subscription:
    """Counts the messages that its owner lost: pushed out of a full queue, or too old."""

    def __init__(self, topic_name: str, owner: str) -> None:
        self.topic_name: Final = topic_name
        self.owner: Final = owner
        self.overflowed = 0
        self.expired = 0

    def deliver(self, message: object, stamp_ns: int) -> None:
        raise NotImplementedError


class Latest(Subscription, Generic[T]):
    """Holds the newest message. Replacing an older one is no loss."""

    def __init__(self, topic: Topic[T], owner: str) -> None:
        super().__init__(topic.name, owner)
        self._topic: Final = topic
        self._message: object = None
        self._unread = False
        self.stamp_ns = 0

    def deliver(self, message: object, stamp_ns: int) -> None:
        self._message, self.stamp_ns, self._unread = message, stamp_ns, True

    def read(self, now_ns: int) -> T | None:
        if self._message is not None and self._topic.has_expired(self.stamp_ns, now_ns):
            self._message = None
            if self._unread:
                self.expired += 1
        self._unread = False
        return cast("T | None", self._message)


class Queue(Subscription, Generic[T]):
    """Holds up to `depth` messages in order. When it is full the oldest is lost."""

    def __init__(self, topic: Topic[T], owner: str, depth: int) -> None:
        super().__init__(topic.name, owner)
        self._topic: Final = topic
        self._depth: Final = depth
        self._waiting: Final[list[tuple[object, int]]] = []

    def deliver(self, message: object, stamp_ns: int) -> None:
        if len(self._waiting) == self._depth:
            self._waiting.pop(0)
            self.overflowed += 1
        self._waiting.append((message, stamp_ns))

    def pop(self, now_ns: int) -> T | None:
        while self._waiting:
            message, stamp_ns = self._waiting.pop(0)
            if not self._topic.has_expired(stamp_ns, now_ns):
                return cast(T, message)
            self.expired += 1
        return None

    def waiting(self) -> int:
        return len(self._waiting)


class Counter(Subscription):
    """Only counts the messages."""

    def __init__(self, topic_name: str, owner: str) -> None:
        super().__init__(topic_name, owner)
        self.count = 0

    def deliver(self, message: object, stamp_ns: int) -> None:
        self.count += 1


class Publisher(Generic[T]):
    def __init__(self, subscriptions: list[Subscription]) -> None:
        self._subscriptions: Final = subscriptions

    def publish(self, message: T, now_ns: int) -> None:
        for subscription in self._subscriptions:
            subscription.deliver(message, now_ns)


class Bus:
    def __init__(self) -> None:
        self.subscriptions: Final[list[Subscription]] = []
        self._topics: Final[dict[str, object]] = {}
        self._routes: Final[dict[str, list[Subscription]]] = {}

    def publisher(self, topic: Topic[T]) -> Publisher[T]:
        return Publisher(self._route(topic))

    def latest(self, topic: Topic[T], owner: str) -> Latest[T]:
        subscription = Latest(topic, owner)
        self._attach(topic, subscription)
        return subscription

    def queue(self, topic: Topic[T], owner: str, depth: int) -> Queue[T]:
        if depth < 1:
            raise ValueError(f"the queue of {owner} on {topic.name} needs a depth of at least 1")
        subscription = Queue(topic, owner, depth)
        self._attach(topic, subscription)
        return subscription

    def counter(self, topic: Topic[T], owner: str) -> Counter:
        subscription = Counter(topic.name, owner)
        self._attach(topic, subscription)
        return subscription

    def _attach(self, topic: Topic[T], subscription: Subscription) -> None:
        self._route(topic).append(subscription)
        self.subscriptions.append(subscription)

    def _route(self, topic: Topic[T]) -> list[Subscription]:
        if self._topics.setdefault(topic.name, topic) is not topic:
            raise ValueError(f"topic {topic.name} is declared twice")
        return self._routes.setdefault(topic.name, [])
