"""Reads the circuit of a job."""

from dataclasses import replace

from bddeval.circuit.graph import Circuit
from bddeval.errors import BddevalError
from bddeval.formats.cgp import Chromosome, read_chromosome
from bddeval.formats.options import ReadOptions
from bddeval.formats.reading import read_data
from bddeval.formats.source import Bundle, decode
from bddeval.library.discovery import Job


def reading_for(job: Job, reading: ReadOptions) -> ReadOptions:
    """With the parameters of its setting, and with the files that came with it."""
    if job.variant.parameters:
        reading = reading._replace(own_parameters={**reading.own_parameters, **dict(job.variant.parameters)})
    if job.bundle and isinstance(reading.disk, Bundle):
        reading = reading._replace(disk=Bundle(reading.disk.files | job.bundle.files, reading.disk.folders))
    return reading


def read_job(job: Job, reading: ReadOptions, wants_header: bool = False) -> tuple[Circuit, str]:
    """The circuit, and on request the text that may hold its claims. `reading` is from `reading_for`."""
    if isinstance(job.content, BddevalError):
        raise job.content
    if isinstance(job.content, Chromosome):
        return replace(read_chromosome(job.content, job.path), source=job.label), "\n".join(job.content.comments)
    if job.design:
        return job.design.circuit(), ""
    data = reading.disk.read(job.path) if job.content is None else job.content
    circuit = read_data(data, job.path, reading)
    return circuit, decode(data, job.path) if wants_header and not data.startswith(b"aig ") else ""
