"""`dataclass`, at a fraction of the cost when a module is imported.

The standard decorator compiles six methods for each frozen class, which takes longer than proving
a small domain. Here the standard one still collects the fields, so `field`, `replace` and `asdict`
work as usual; but only `__init__` is compiled, and only when it is first needed.
"""

import dataclasses
import sys
from collections.abc import Callable, Sequence
from dataclasses import MISSING, FrozenInstanceError, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any

__all__ = ["dataclass"]

_CHECKED_ON = [(3, 11), (3, 12), (3, 13)]
"""This leans on how `dataclasses` is built, so any other Python gets the standard decorator."""

if TYPE_CHECKING:
    from dataclasses import dataclass
else:

    def dataclass(cls=None, /, **options):
        is_quick = options == {"frozen": True} and sys.version_info[:2] in _CHECKED_ON
        return _frozen if is_quick else dataclasses.dataclass(cls, **options)


def _frozen(cls: Any) -> Any:
    if dataclasses.is_dataclass(cls.__base__):
        return dataclasses.dataclass(cls, frozen=True)
    cls.__doc__ = cls.__doc__ or cls.__name__  # or one is made from the signature, slowly
    dataclasses.dataclass(cls, init=False, repr=False, eq=False)
    if not all(f.init and not f.kw_only for f in fields(cls)) or hasattr(cls, "__post_init__"):
        raise TypeError(f"{cls.__name__} needs the standard `dataclass`")
    for option in ("init", "repr", "eq", "frozen"):
        setattr(cls.__dataclass_params__, option, True)
    methods = {"__init__": _LazyInit(cls), "__repr__": _repr, **_comparisons(cls), **_guards(cls)}
    for name, method in methods.items():
        if vars(cls).get(name) is None:
            setattr(cls, name, method)
    return cls


def _comparisons(cls: Any) -> dict[str, Callable[..., Any]]:
    compared = _values([f.name for f in fields(cls) if f.compare])
    hashed = _values([f.name for f in fields(cls) if (f.compare if f.hash is None else f.hash)])

    def equal(self: object, other: object) -> Any:
        if other.__class__ is self.__class__:
            return compared(self) == compared(other)
        return NotImplemented

    return {"__eq__": equal, "__hash__": lambda self: hash(hashed(self))}


def _values(names: Sequence[str]) -> Callable[[object], tuple[Any, ...]]:
    if len(names) > 1:
        return attrgetter(*names)
    return (lambda record: (getattr(record, names[0]),)) if names else lambda _: ()


def _repr(self: Any) -> str:
    shown = (f"{f.name}={getattr(self, f.name)!r}" for f in fields(self) if f.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _guards(cls: Any) -> dict[str, Callable[..., None]]:
    """A subclass may still have attributes of its own."""

    def guard(method: str, self: object, name: str, *value: object) -> None:
        if type(self) is cls or name in cls.__dataclass_fields__:
            raise FrozenInstanceError(f"cannot change field {name!r}")
        getattr(super(cls, self), method)(name, *value)

    return {
        "__setattr__": lambda self, name, value: guard("__setattr__", self, name, value),
        "__delattr__": lambda self, name: guard("__delattr__", self, name),
    }


class _LazyInit:
    """Stands for `__init__` until that is first looked up."""

    def __init__(self, cls: Any) -> None:
        self._cls = cls

    def __get__(self, record: object, owner: type) -> Any:
        self._cls.__init__ = init = _compiled_init(self._cls)
        return init.__get__(record, owner)


def _compiled_init(cls: Any) -> Any:
    scope: dict[str, Any] = {"_set": object.__setattr__, "_MISSING": MISSING}
    parameters, lines = ["self"], []
    for f in fields(cls):
        name, value, made = f.name, f.name, f.default_factory is not MISSING
        scope |= {f"_default_{name}": f.default, f"_make_{name}": f.default_factory}
        parameters.append(f"{name}=_default_{name}" if made or f.default is not MISSING else name)
        if made:
            value = f"_make_{name}() if {name} is _MISSING else {name}"
        lines.append(f"_set(self, {name!r}, {value})")
    exec(f"def __init__({', '.join(parameters)}): {'; '.join(lines) or 'pass'}", scope)
    init = scope["__init__"]
    init.__qualname__ = f"{cls.__qualname__}.__init__"
    init.__annotations__ = {f.name: f.type for f in fields(cls)} | {"return": None}
    return init
