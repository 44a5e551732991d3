"""A list whose items are made when they are first asked for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from verifybag._core.limits import timed

_Source = TypeVar("_Source")
_Item = TypeVar("_Item")


class OnDemand(Sequence[_Item], Generic[_Source, _Item]):
    """A bit mask is as long as there are features, and a search tries few of the actions."""

    def __init__(self, make: Callable[[_Source], _Item], sources: Sequence[_Source]) -> None:
        self._make, self._sources = make, sources
        self._items: list[_Item | None] = [None] * len(sources)

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, number: Any) -> Any:
        item = self._items[number]
        if item is None:
            item = self._items[number] = self._make(self._sources[number])
        return item

    def __iter__(self) -> Iterator[_Item]:
        return map(self.__getitem__, timed(range(len(self))))
