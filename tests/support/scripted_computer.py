"""A stand-in for the flight computer, which says whatever a test tells it to."""

from fsw.link import messages
from fsw.link.codec import Encoder, decode
from fsw.link.framing import Deframer, encode_frame
from fsw.link.port import LinkError
from hil.bench.runner import Run
from hil.link.options import LinkOptions
from hil.link.transport import Transport
from hil.results.arrays import RunArrays
from hil.scenario.loader import load_scenario

FRAME_NS = 100_000_000
_IDLE = messages.Answer(0, 0, FRAME_NS, 0, messages.ACTIVE, 0, 0, 0, 0, 0, 0, (0.0, 0.0, 0.0))


class ScriptedComputer(Transport):
    """`script` has, by frame, reports without their numbers, and dicts of an answer's fields.

    A mode lasts. `heard` has all that the bench has sent.
    """

    def __init__(self, script):
        self.heard = []
        self._script, self._idle, self._reports = script, _IDLE, 0
        self._deframer, self._encoder, self._reply = Deframer(), Encoder(), b""

    def is_instant(self):
        return True

    def write(self, data):
        for message in map(decode, self._deframer.feed(data)):
            self.heard.append(message)
            replies = self._replies(message)
            self._reply += b"".join(encode_frame(self._encoder.encode(each)) for each in replies)

    def read(self, timeout_s):
        reply, self._reply = self._reply, b""
        return reply

    def _replies(self, message):
        if isinstance(message, messages.Hello):
            yield messages.Welcome(message.protocol, True)
        elif isinstance(message, messages.Load):
            yield messages.Loaded(message.piece, FRAME_NS, b"")
        elif isinstance(message, messages.Goodbye):
            raise LinkError("it keeps no timing")
        elif isinstance(message, messages.Sensor):
            fields = {}
            for each in self._script.get(message.frame, []):
                if isinstance(each, dict):
                    fields |= each
                else:
                    yield each._replace(report=self._reports)
                    self._reports += 1
            self._idle = self._idle._replace(mode=fields.get("mode", self._idle.mode))
            yield self._idle._replace(frame=message.frame, reports=self._reports, **fields)


def fly_script(document, script, until_s=60, seed=0, sinks=()):
    """Gives the summary, the tables and what the bench sent."""
    arrays, computer = RunArrays(), ScriptedComputer(script)
    run = Run(load_scenario(document), seed, LinkOptions(), [arrays, *sinks])
    return run.fly_over(computer, until_s), arrays.tables(), computer.heard
