"""From what the user typed to the code that will run."""

from dataclasses import dataclass
from pathlib import Path

from lti_certify.errors import CannotRun

_ADAPTERS = Path(__file__).parent / "adapters"


@dataclass(frozen=True)
class Target:
    name: str
    # None for a module, which is imported by its name.
    path: Path | None
    # Where the target's own imports are looked for first. None for a bundled adapter.
    folder: Path | None
    without: tuple[str, ...] = ()

    @property
    def is_bundled(self) -> bool:
        return self.folder is None


def bundled() -> dict[str, Path]:
    return {path.stem.replace("_", "-"): path for path in sorted(_ADAPTERS.glob("[a-z]*.py"))}


def locate(name: str, without: tuple[str, ...] = ()) -> Target:
    if name in bundled():
        return Target(name, bundled()[name], None, without)
    if not name.endswith(".py") and all(part.isidentifier() for part in name.split(".")):
        return Target(name, None, Path.cwd(), without)
    path = Path(name).absolute()
    if not name.endswith(".py"):
        raise CannotRun(
            f"{name} is not a bundled adapter ({', '.join(bundled())}), a .py file or a module name"
        )
    try:
        path.open("rb").close()
    except OSError as error:
        raise CannotRun(f"cannot read {name}: {error.strerror}") from None
    return Target(name, path, path.parent, without)
