"""Measured histories in the binary files of test rigs and data loggers, as named channels."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from cracklife.errors import InputError
from cracklife.files.channels.channel import Channel, reading
from cracklife.files.channels.matlab import matlab_channels
from cracklife.files.channels.rpc import rpc_channels
from cracklife.files.channels.tdms import tdms_channels

__all__ = ["SUFFIXES", "Channel", "read_channels"]

_FORMATS = {
    **dict.fromkeys((".rsp", ".rpc", ".rpc3", ".drv", ".tim"), ("RPC III", rpc_channels)),
    ".tdms": ("TDMS", tdms_channels),
    ".mat": ("MATLAB", matlab_channels),
}
SUFFIXES = tuple(_FORMATS)
"""The endings of the files that `read_channels` takes, in lower case."""


def read_channels(path: str | Path) -> list[Channel]:
    """The channels of real numbers in a file, in its order. There is at least one, and no two have the same name.

    Errors do not name the file; the caller does.
    """
    path = Path(path)
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"is not a file of channels; those end in one of: {', '.join(SUFFIXES)}")
    if not path.is_file():
        raise InputError(f"is {'a folder' if path.is_dir() else 'no ordinary file'}; name a file")
    kind, read = _FORMATS[path.suffix.lower()]
    with reading(kind):
        channels = read(path)
    if not channels:
        raise InputError(f"is a {kind} file without a channel of two or more real numbers; is it the right file?")
    return _with_unique_names(channels)


def _with_unique_names(channels: list[Channel]) -> list[Channel]:
    """Channels that share a name take their full names, and failing that their numbers in the file."""
    uses = Counter(channel.name for channel in channels)
    names = [channel.name if uses[channel.name] == 1 else channel.full_name for channel in channels]
    uses = Counter(names)
    return [
        replace(channel, name=name if name and uses[name] == 1 else f"{name} #{number}".strip())
        for number, (channel, name) in enumerate(zip(channels, names, strict=True), 1)
    ]
