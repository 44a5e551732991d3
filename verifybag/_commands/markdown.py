"""A policy as a language model gives it: in a Markdown code fence, with prose around it."""

import re
from collections.abc import Iterator

from verifybag._core.errors import InputError
from verifybag._core.files import Source

_FENCE = re.compile(r"^[ \t]*(`{3,}|~{3,}).*$", re.MULTILINE)
_POLICY = re.compile(r'\(\s*define\s*\(\s*policy\b|"verifybag-policy"', re.IGNORECASE)


def unfenced(source: Source) -> Source:
    """The one fenced policy, on the lines where it stood. A text with no fence is unchanged."""
    blocks = list(_blocks(source.text))
    if not blocks:
        return source
    policies = [block for block in blocks if _POLICY.search(source.text, *block)]
    if len(policies) > 1:
        message = "this is a second fenced policy; keep the one that is meant"
        raise InputError(message, source.at(policies[1][0]))
    start, end = (policies or blocks)[0]
    if not policies and (len(blocks) > 1 or not source.text[start:end].strip()):
        message = "no code fence holds `(define (policy ...) ...)` or a policy in JSON"
        raise InputError(message, source.at(start))
    return Source(source.name, "\n" * source.text.count("\n", 0, start) + source.text[start:end])


def _blocks(text: str) -> Iterator[tuple[int, int]]:
    """Where the text of each fenced block starts and ends. The last may be left open."""
    opening = None
    for fence in _FENCE.finditer(text):
        if opening is None:
            opening = fence
        elif fence[1].startswith(opening[1]):
            yield opening.end() + 1, fence.start()
            opening = None
    if opening:
        yield min(opening.end() + 1, len(text)), len(text)
