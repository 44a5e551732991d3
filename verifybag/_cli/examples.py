"""The examples that ship with the package."""

from pathlib import Path

from verifybag._commands import writing
from verifybag._core.errors import InputError, quoted, suggestion


def _root() -> Path:
    """In a wheel they are inside the package; in a checkout, beside it."""
    package = Path(__file__).parent.parent
    return (
        package / "_examples" if (package / "_examples").is_dir() else package.parent / "examples"
    )


def example_names() -> list[str]:
    return sorted(path.name for path in _root().iterdir() if path.is_dir())


def copy_example(name: str, folder: Path) -> list[Path]:
    """Writes over no file."""
    names = example_names()
    if name not in names:
        hint = suggestion(name, names) or f"; there are {', '.join(names)}"
        raise InputError(f"there is no example {quoted(name)}{hint}")
    texts = {
        folder / p.name: p.read_text(encoding="utf-8") for p in sorted((_root() / name).iterdir())
    }
    for path, text in texts.items():
        with writing.attempt(f"write {path}"):
            same = path.is_file() and path.read_bytes() == text.encode()
            if path.is_symlink() or (path.exists() and not same):
                raise InputError(f"will not write over {path}")
    writing.make_folder(folder)
    for path, text in texts.items():
        writing.write(path, text)
    return list(texts)
