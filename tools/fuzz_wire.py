"""`make fuzz`: coverage-guided fuzzing of the frame decoder and the session behind it."""

import sys

import atheris

with atheris.instrument_imports(
    include=[
        "fsw.link",
        "fsw.computer.doorkeeper",
        "fsw.computer.session",
        "fsw.computer.realtime",
        "fsw.computer.computer",
        "fsw.tasks",
    ]
):
    from fsw.computer.session import Session
    from fsw.link.codec import Encoder, decode
    from fsw.link.framing import MAX_FRAME, Deframer, encode_frame
    from fsw.link.layout import LAYOUTS
    from fsw.link.messages import Hello, Knock, Load, Ping, Pong, Proof
    from fsw.link.secret import DOWNLINK, KNOCK, PROOF, Seal, Secret
    from fsw.link.secret import UPLINK as UP

CONFIGURATION = (
    b'{"dry_mass_kg":450,"thrust_n":20,"isp_s":290,"steps":[{"kind":"coast","duration_s":9}]}'
)
UPLINK = [layout for layout in LAYOUTS if layout.uplink]


def one_input(data):
    deframer = Deframer()
    for packet in deframer.feed(data) + deframer.feed(b"\0") + [data]:
        decode(packet)
    assert deframer.buffered() <= MAX_FRAME
    if 0 < len(data) <= 1400:
        assert deframer.feed(encode_frame(data)) == [data]
    if len(data) % 8 == 0:  # loading a mission is slow, so most inputs stop at the decoder
        drive_session(data)
    disturb_keyed_session(data)


def drive_session(data):
    # A fuzzer cannot guess a CRC, so the rest goes in as the bodies of sound packets.
    session, encoder = Session(iter(range(0, 10**18, 10**9)).__next__), Encoder()
    for message in (Hello(1), Load(0, 1, CONFIGURATION)):
        session.receive(encode_frame(encoder.encode(message)))
    for packet in sound_packets(data):
        session.receive(encode_frame(packet))


def disturb_keyed_session(data):
    """Nothing that lacks the key may end a session, or get a sealed answer."""
    key, nonce, encoder = Secret(b"the fuzzer's own key"), bytes(16), Encoder()
    session = Session(lambda: 0, key=key)

    def replies(packet):
        return Deframer().feed(session.receive(b"\0" + encode_frame(packet)))

    (challenge,) = replies(encoder.encode(Knock(nonce, key.tag(KNOCK, nonce))))
    nonces = nonce + decode(challenge).flight_nonce
    replies(encoder.encode(Proof(nonce, key.tag(PROOF, nonces))))
    seal = Seal(key, nonces, UP, DOWNLINK)
    replies(seal.close(encoder.encode(Hello(2))))
    for packet in [data, *sound_packets(data)]:
        assert all(decode(reply) is not None for reply in replies(packet))
    (pong,) = replies(seal.close(encoder.encode(Ping(7))))
    assert session.open
    assert decode(seal.open(pong)) == Pong(7)


def sound_packets(data):
    """Make the bytes into the bodies of up to four uplink packets."""
    ticks = 0
    while data and ticks < 4:
        layout = UPLINK[data[0] % len(UPLINK)]
        size = layout.body.size + (8 if "bytes" in str(layout.message.__annotations__) else 0)
        body, data, ticks = data[1 : 1 + size].ljust(size, b"\0"), data[1 + size :], ticks + 1
        header = (0x1000 | layout.apid).to_bytes(2) + b"\xc0\0" + (size - 1).to_bytes(2)
        yield header + body


if __name__ == "__main__":
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()
