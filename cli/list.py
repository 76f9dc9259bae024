"""densym list"""

import argparse

from .options import add_shared_options
from .output import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from ..papers.contents import contents

    listing = contents()
    if arguments.json:
        print_json(
            {
                kind: [{"name": name, "description": text} for name, text in entries.items()]
                for kind, entries in listing.items()
            }
        )
        return 0
    width = max(len(name) for entries in listing.values() for name in entries)
    sections = [
        "\n".join(
            [kind.replace("_", " ").capitalize()]
            + [f"  {name:{width}}  {text}" for name, text in entries.items()]
        )
        for kind, entries in listing.items()
    ]
    print("\n\n".join(sections))
    return 0
