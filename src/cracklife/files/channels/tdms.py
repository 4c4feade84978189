"""TDMS files of National Instruments, through npTDMS."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from cracklife.errors import InputError, import_extra
from cracklife.files.channels.channel import EXTRA, UNIT_NAME, Channel, reading, unit_text
from cracklife.schema.kinds import Array

# npTDMS only logs it, and goes on, when data are cut short or when it cannot apply a scale.
_MODULES = ("reader", "tdms_segment", "base_segment", "scaling", "types")
_LOGGERS = [logging.getLogger(f"nptdms.{name}") for name in _MODULES]


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, list[str]]]:
    """The file, and a list that gathers the library's complaints about it."""
    nptdms = import_extra("nptdms", EXTRA)
    complaints: list[str] = []

    def gather(record: logging.LogRecord) -> bool:
        # `types` only notes letters that are not UTF-8, which change no number.
        if record.levelno >= logging.WARNING and record.name != "nptdms.types":
            complaints.append(record.getMessage())
        return False

    for logger in _LOGGERS:
        logger.addFilter(gather)
    try:
        # Given a name, the library would trust the index file beside it, which may be out of date.
        with path.open("rb") as stream:
            file = nptdms.TdmsFile.open(stream)
            if file.file_status.incomplete_final_segment:
                raise ValueError("its last segment is incomplete, so the end of the history is missing")
            if complaints:
                raise ValueError(complaints[0])
            yield file, complaints
    finally:
        for logger in _LOGGERS:
            logger.removeFilter(gather)


def _samples(path: Path, group: str, name: str) -> Array:
    with reading("TDMS"), _opened(path) as (file, complaints):
        values = file[group][name][:]
    if complaints:
        raise InputError(f"channel '{name}' cannot be read in its unit ({complaints[0]}); export it with scaled values")
    return values


def _unit(properties: dict[str, Any]) -> str | None:
    """NI's own properties come first. Other programs name one as they like."""
    by_name = {name.lower(): value for name, value in properties.items()}
    names = ("unit_string", "ni_unitdescription", *(name for name in by_name if UNIT_NAME.fullmatch(name)))
    return next(filter(None, (unit_text(by_name.get(name)) for name in names)), None)


def tdms_channels(path: Path) -> list[Channel]:
    with _opened(path) as (file, _):
        return [
            Channel(
                channel.name,
                _unit(channel.properties),
                f"{group.name}/{channel.name}",
                partial(_samples, path, group.name, channel.name),
            )
            for group in file.groups()
            for channel in group.channels()
            if len(channel) > 1 and channel.dtype.kind in "iuf"
        ]
