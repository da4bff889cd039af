"""Verdicts as JUnit XML, which CI dashboards read."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from bddeval.library.gate import Verdict
from bddeval.support.atomic import write_atomically
from bddeval.support.text import printable


def write_junit(path: str, verdicts: Sequence[Verdict]) -> None:
    statuses = [verdict.status for verdict in verdicts]
    counts = {
        "tests": str(len(verdicts)),
        "failures": str(statuses.count("fail")),
        "errors": str(statuses.count("error")),
    }
    root = Element("testsuites", counts)
    suite = SubElement(root, "testsuite", counts, name="bddeval check")
    for verdict in verdicts:
        case = SubElement(suite, "testcase", classname="bddeval", name=printable(verdict.candidate))
        problems = list(map(printable, [verdict.error] if verdict.error else verdict.failures))
        if problems:
            SubElement(case, "error" if verdict.error else "failure", message=problems[0]).text = "\n".join(problems)
        said = [*verdict.remarks, *(f"note: {n}" for n in verdict.notes), *(f"warning: {w}" for w in verdict.warnings)]
        if said:
            SubElement(case, "system-out").text = "\n".join(map(printable, said))
    indent(root)
    write_atomically(path, tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")
