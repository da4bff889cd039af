"""The refusal that names all that a design lacks, and the files near it that have it."""

import os
import shlex
from collections.abc import Callable, Iterator, Mapping
from itertools import islice

from bddeval.errors import InputError
from bddeval.formats.options import ReadOptions
from bddeval.formats.project.definition import Lack
from bddeval.formats.project.index import KINDS
from bddeval.formats.project.repository import repository_shelf
from bddeval.formats.project.shelf import Shelf, folder_shelf
from bddeval.formats.source import Disk
from bddeval.support.text import listing

_MOST_FOLDERS = 60
_MOST_FILES = 2000
_MOST_ROUNDS = 20

Missing = Mapping[str, Lack]


def refusal(missing: Missing, path: str, options: ReadOptions, retry: Callable[[ReadOptions], Missing]) -> InputError:
    """`retry` reads the design again, and gives what is missing then."""
    near, far = list(_nearby(path, options.disk, 1)), [repository_shelf(path, options.disk)]
    if not far[0].paths:
        far = list(_nearby(path, options.disk, 2))
    lacking, added, choices = dict(missing), list[str](), dict[str, list[str]]()
    for _ in range(_MOST_ROUNDS):
        choices = {name: _defining(name, near) or _defining(name, far) for name in missing}
        fresh = [paths[0] for paths in choices.values() if len(paths) == 1 and paths[0] not in added]
        if not fresh:
            break
        added += dict.fromkeys(fresh)
        missing = retry(options._replace(lib=(*options.lib, *added)))
        lacking = {**lacking, **missing}
    remedies = [f"Add {' '.join(f'--lib {shlex.quote(file)}' for file in added)}"] * bool(added)
    for name in missing:
        if len(choices.get(name, ())) > 1:
            remedies.append(f"For {name}, choose with --lib among {listing(choices[name], 4)}")
    remedies += [f"Mend {link}, a link that leads to no file" for link in _broken_links(missing, path, options)]
    if nowhere := [name for name in missing if len(choices.get(name, ())) < 2]:
        which = listing(nowhere, 40) if remedies else "them" if len(nowhere) > 1 else "it"
        remedies.append(f"Give the file or folder that has {which} with --lib")
    first = next(iter(lacking.values()))
    noun = "" if len({lack.noun for lack in lacking.values()}) > 1 else first.noun + "s" * (len(lacking) > 1) + " "
    problem = f"{noun}{listing(lacking, 40)} {'are' if len(lacking) > 1 else 'is'} not defined"
    return InputError(problem, *first.place, ". ".join(remedies) + ".")


def _broken_links(missing: Missing, path: str, options: ReadOptions) -> list[str]:
    """Those that are named after what is missing, where it was sought."""
    folders = dict.fromkeys([*options.lib, os.path.dirname(path)])
    named = (os.path.join(folder, name + kind) for folder in folders for name in missing for kind in KINDS)
    return [link for link in named if os.path.islink(link) and not os.path.exists(link)]


def _defining(name: str, shelves: list[Shelf]) -> list[str]:
    def usable(shelf: Shelf, paths: list[str]) -> list[str]:
        return [path for path in paths if name in shelf.index(path).names and shelf.index(path).kind != "vhdl"]

    named = [path for shelf in shelves for path in usable(shelf, shelf.named_after(name))]
    return named or [path for shelf in shelves for path in usable(shelf, shelf.defining(name))]


def _nearby(path: str, disk: Disk, levels: int) -> Iterator[Shelf]:
    """The folders under the file's, and then those under so many levels above it."""
    if not disk.is_file(path):
        return
    own = os.path.dirname(path) or "."
    files = 0
    roots = [os.path.normpath(os.path.join(own, *[".."] * level)) for level in range(levels + 1)]
    for folder in islice(_folders(roots, disk), 1, _MOST_FOLDERS):
        shelf = folder_shelf(folder, disk)
        files += len(shelf.paths)
        if files > _MOST_FILES:
            return
        yield shelf


def _folders(roots: list[str], disk: Disk) -> Iterator[str]:
    seen: set[str] = set()
    for root in roots:
        waiting = [root]
        for folder in waiting:
            if os.path.realpath(folder) not in seen:
                seen.add(os.path.realpath(folder))
                yield folder
                waiting += disk.subfolders(folder)
