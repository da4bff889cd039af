"""Packs the files that a job needs, for workers that do not share our disk."""

from collections.abc import Iterable

from bddeval.errors import BddevalError, InputError
from bddeval.formats.cgp import Chromosome
from bddeval.formats.options import ReadOptions
from bddeval.formats.project.needs import with_needs
from bddeval.formats.project.shelf import library_files
from bddeval.formats.source import Bundle
from bddeval.library.discovery import Job


def library_bundle(options: ReadOptions) -> Bundle:
    folders = {entry: inside for entry in options.lib if (inside := options.disk.folder(entry)) is not None}
    paths = [*library_files(options), *(entry for entry in options.lib if entry not in folders)]
    return Bundle(with_needs({path: options.disk.read(path) for path in paths}, options), folders)


def packed(jobs: Iterable[Job], options: ReadOptions) -> Iterable[Job]:
    for job in jobs:
        if job.design or isinstance(job.content, Chromosome | BddevalError):
            yield job
            continue
        try:
            data = options.disk.read(job.path) if job.content is None else job.content
        except InputError as error:
            yield job._replace(content=error)
        else:
            yield job._replace(content=data, bundle=Bundle(with_needs({job.path: data}, options), {}))
