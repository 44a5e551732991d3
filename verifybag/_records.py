"""`dataclass`, at a fraction of the cost when a module is imported.

The standard decorator compiles six methods for each frozen class, which takes longer than proving
a small domain. Here the standard one still collects the fields, so `field`, `replace` and `asdict`
work as usual; but only `__init__` is compiled, and only when it is first needed.
"""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import MISSING, FrozenInstanceError, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NoReturn

__all__ = ["dataclass"]

if TYPE_CHECKING:
    from dataclasses import dataclass
else:

    def dataclass(cls=None, /, **options):
        return _frozen if options == {"frozen": True} else dataclasses.dataclass(cls, **options)


def _frozen(cls: Any) -> Any:
    cls.__doc__ = cls.__doc__ or cls.__name__  # or one is made from the signature, slowly
    dataclasses.dataclass(cls, init=False, repr=False, eq=False)
    if not all(f.init and not f.kw_only for f in fields(cls)) or hasattr(cls, "__post_init__"):
        raise TypeError(f"{cls.__name__} needs the standard `dataclass`")
    methods = {"__init__": _LazyInit(cls), "__repr__": _repr, **_comparisons(cls)}
    for name, method in {**methods, "__setattr__": _refuse, "__delattr__": _refuse}.items():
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


def _refuse(_self: object, name: str, _value: object = None) -> NoReturn:
    raise FrozenInstanceError(f"cannot change field {name!r}")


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
    return scope["__init__"]
