"""What the reader remarked on, as findings."""

from collections.abc import Iterator

from verifybag._core.results import Finding
from verifybag._pddl.model import Domain


def on_reading(domain: Domain) -> Iterator[Finding]:
    for remark in domain.remarks:
        message, place = remark.message, remark.location
        yield Finding("warning" if remark.warning else "note", "reading", message, place)
