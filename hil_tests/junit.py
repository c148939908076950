"""The outcomes as JUnit XML, for a CI server."""

from collections import Counter
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from hil_tests.judge import Outcome

_TAGS = {"failed": "failure", "error": "error", "skipped": "skipped"}


def junit_xml(outcomes: Sequence[Outcome], versions: Mapping[str, str]) -> bytes:
    counts = Counter(outcome.verdict for outcome in outcomes)
    totals = {"tests": len(outcomes), "failures": counts["failed"], "errors": counts["error"]}
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", {key: str(count) for key, count in totals.items()}, name="hil")
    suite.set("skipped", str(counts["skipped"]))
    properties = SubElement(suite, "properties")
    for name, value in versions.items():
        SubElement(properties, "property", name=name, value=value)
    for outcome in outcomes:
        case = SubElement(suite, "testcase", classname="hil", name=outcome.scenario.name, time=f"{outcome.took_s:.1f}")
        if tag := _TAGS.get(outcome.verdict):
            SubElement(case, tag, message=outcome.reason)
        SubElement(case, "system-out").text = "".join(c for c in outcome.log if c.isprintable() or c == "\n")
    indent(root)
    return tostring(root, "utf-8", xml_declaration=True)
