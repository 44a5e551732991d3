"""The lines of a policy file's entries, for messages about them."""

import re

from verifybag._core.errors import InputError, Location
from verifybag._core.files import Source
from verifybag._core.limits import MAX_NESTING
from verifybag._counters.policy_file import CONDITIONAL

_STRUCTURE = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?|[{}\[\]]|[-+.\w]+')


def places_in(source: Source) -> dict[str, list[Location]]:
    """Where each key is, then each item of its list, which the JSON library does not say.

    Also bounds the nesting.
    """
    places: dict[str, list[Location]] = {}
    depth, key, line, seen = 0, "", 1, 0
    for token in _STRUCTURE.finditer(source.text):
        if depth == 1 and token[0][0] == '"':
            key = token[0].strip('"')
            places.pop(key, None)
        opens = token[0][0] == '"' or (depth == 2 and token[0] not in "}]")
        if opens and depth in (1, 2) and key in ("rules", *CONDITIONAL):
            line += source.text.count("\n", seen, token.start())
            seen = token.start()
            places.setdefault(key, []).append(Location(source.name, line))
        if token[0] in "{[":
            depth += 1
            if depth > MAX_NESTING:
                message = f"nested deeper than the limit of {MAX_NESTING}"
                raise InputError(message, source.at(token.start()))
        elif token[0] in "}]":
            depth -= 1
    return places
