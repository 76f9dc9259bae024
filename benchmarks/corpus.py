"""The densities of corpus.toml, by name, read as a user's density file is."""

import tempfile
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from densym.derivations import Density
from densym.papers import load_density

CORPUS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def density_file(folder: Path, name: str, keys: dict[str, Any]) -> Path:
    lines = [f'{key} = "{text}"' for key, text in keys.items() if key != "parameters"]
    lines += [f'parameters.{key} = "{text}"' for key, text in keys["parameters"].items()]
    path = folder / f"{name}.toml"
    path.write_text("\n".join(["[density]", f'name = "{name}"', *lines]), "utf-8")
    return path


@cache
def flat_density(name: str) -> Density:
    with tempfile.TemporaryDirectory() as folder:
        return load_density(density_file(Path(folder), name, CORPUS[name]))
