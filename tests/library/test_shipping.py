"""A job for a cluster carries every file that it needs."""

import pickle
import shutil

import pytest

from bddeval.formats.reading import read_options
from bddeval.library.batch import Batch
from bddeval.library.discovery import Job
from bddeval.library.shipping import library_bundle, packed

HEAD = "module {}(input a, b, output [1:0] y);"
TABLE = ' reg [`W:0] t [0:3]; initial $readmemh("t.hex", t); assign y = t[{a, b}];'
FILES = {
    "top.v": HEAD.format("top") + " middle u(a, b, y); endmodule",
    "more.v": HEAD.format("middle") + " leaf u(a, b, y); endmodule",
    "leaf.v": HEAD.format("leaf") + TABLE + " endmodule",
    "w.vh": "`define W 1",
    "t.hex": "0 1 1 2",
    "all.f": "w.vh top.v -v more.v",
    "top.blif": ".model m\n.inputs a b\n.outputs y0 y1\n.subckt top a=a b=b y[0]=y0 y[1]=y1\n.end",
    "unrelated.v": HEAD.format("unrelated") + " endmodule",
}


@pytest.mark.parametrize("name", ["top.v", "all.f", "top.blif"])
def test_a_project_is_read_without_its_disk(name, folder):
    (folder / "rtl").mkdir()
    for file, text in FILES.items():
        (folder / "rtl" / file).write_text(text)
    options = read_options()
    (job,) = packed([Job(name, f"./rtl/{name}")], options)
    batch = Batch("exact:add", ["wce"], options, {})
    batch.reading = options._replace(disk=library_bundle(options))
    shutil.rmtree(folder / "rtl")
    (row,) = pickle.loads(pickle.dumps(batch)).run(pickle.loads(pickle.dumps(job)))
    assert (row.error, row.metrics) == (None, {"wce": 0})
    assert "rtl/unrelated.v" not in job.bundle.files
