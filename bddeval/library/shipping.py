"""Packs the files that a job needs, for workers that do not share our disk."""

import re
from collections.abc import Iterable
from contextlib import suppress

from bddeval.errors import InputError
from bddeval.formats.cells.catalogue import library_files
from bddeval.formats.cgp import Chromosome
from bddeval.formats.options import ReadOptions
from bddeval.formats.source import Bundle, decode
from bddeval.library.discovery import Job

_QUOTED = re.compile(r'`(?:include|define\s+\w+)\s*"([^"\n]+)"')


def library_bundle(options: ReadOptions) -> Bundle:
    folders = {entry: inside for entry in options.lib if (inside := options.disk.folder(entry)) is not None}
    return Bundle(with_includes({path: options.disk.read(path) for path in library_files(options)}, options), folders)


def packed(jobs: Iterable[Job], options: ReadOptions) -> Iterable[Job]:
    for job in jobs:
        if isinstance(job.content, Chromosome | InputError):
            yield job
            continue
        try:
            data = options.disk.read(job.path) if job.content is None else job.content
        except InputError as error:
            yield job._replace(content=error)
        else:
            yield job._replace(content=data, bundle=Bundle(with_includes({job.path: data}, options), {}))


def with_includes(files: dict[str, bytes], options: ReadOptions) -> dict[str, bytes]:
    unsearched = list(files)
    for path in unsearched:
        with suppress(InputError):  # the worker's reader reports it, if it matters
            for name in _QUOTED.findall(decode(files[path], path)):
                found = options.find_include(name.replace("\\", "/"), path)
                if found and found not in files:
                    files[found] = options.disk.read(found)
                    unsearched.append(found)
    return files
