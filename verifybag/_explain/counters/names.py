"""What to offer for a name in a policy that its problem does not have."""

import re
from collections.abc import Collection

from verifybag._core.errors import listed, quoted, suggestion
from verifybag._counters.model import NumericProblem

_OFFERED = 3
_WORD = re.compile(r"(?:[^\s()\[\],:+/>-]|-(?!>))+")


def likely_names(problem: NumericProblem, name: str, known: Collection[str], otherwise: str) -> str:
    """The end of a message. `otherwise` is for a name that is like none of the known ones."""
    if not any("[" in own or "(" in own for own in (*problem.features, *problem.actions)):
        return suggestion(name, known) or otherwise
    hint = otherwise
    if alike := _alike(_words(name[:1000]) or [name], known):
        offers = [quoted(own) for own in alike[:_OFFERED]]
        offers += [f"{len(alike) - _OFFERED:,} more"] * (len(alike) > _OFFERED)
        hint = f"; it has {listed(offers)}" if alike[1:] else f"; did you mean {offers[0]}?"
    return f"{hint} (`verifybag abstract DOMAIN PROBLEM -o F.qnp` lists all the names)"


def _alike(words: list[str], known: Collection[str]) -> list[str]:
    """Those that start with the same action, type or predicate, the closest first.

    Failing that, those that have all the words, as `shirt[wet]` has `wet`; or a first word that is
    spelt nearly so.
    """
    from difflib import get_close_matches

    parts = {own: _words(own) or [own] for own in known}
    found = [own for own in known if parts[own][0] == words[0]]
    found = found or [own for own in known if set(words) <= set(parts[own])]
    if not found:
        close = get_close_matches(words[0][:200], {own[0] for own in parts.values()}, n=1)
        found = [own for own in known if parts[own][0] in close]
    return sorted(found, key=lambda own: len(set(words) ^ set(parts[own])))


def _words(name: str) -> list[str]:
    return _WORD.findall(name.lower())
