"""Which version and which build is running."""

from fsw.astro import vector

VERSION = "0.2.0"


def is_compiled() -> bool:
    return not str(vector.__file__).endswith(".py")


def describe_build() -> str:
    return f"rendezvous-fsw {VERSION} ({'compiled' if is_compiled() else 'interpreted'})"
