#!/usr/bin/env python3
"""Checks each valid instance of W3C's XSD test suite against its schemas.

    utils/xsdtests.py CHECKOUT [--bin=FOLDER] [--sets=PATTERN]

CHECKOUT is the folder of w3c/xsdtests. An instance counts if the suite calls
it and its schemas valid, in XSD 1.0 or 1.1. `qopt-meta check` must then pass.
The exit status is 1 for a failure that has none of the causes which
docs/testing.md explains.
"""
import argparse
import collections
import pathlib
import re
import subprocess
import sys
import xml.etree.ElementTree as ET
from typing import Iterator, NamedTuple

SUITE = "{http://www.w3.org/XML/2004/xml-schema-test-suite/}"
HREF = "{http://www.w3.org/1999/xlink}href"
XSI = "{http://www.w3.org/2001/XMLSchema-instance}"


class Group(NamedTuple):
    schemas: list[pathlib.Path]
    instances: list[pathlib.Path]


def is_valid(test: ET.Element) -> bool:
    return any(expected.get("validity") == "valid"
               for expected in test.iter(SUITE + "expected"))


def find_groups(test_set: pathlib.Path) -> Iterator[Group]:
    def list_files(tests: list[ET.Element], tag: str) -> list[pathlib.Path]:
        return [(test_set.parent / link.attrib[HREF]).resolve()
                for test in tests if is_valid(test)
                for link in test.iter(SUITE + tag)]

    for group in ET.parse(test_set).iter(SUITE + "testGroup"):
        tests = group.findall(SUITE + "schemaTest")
        if all(map(is_valid, tests)):
            yield Group(list_files(tests, "schemaDocument"), list_files(
                group.findall(SUITE + "instanceTest"), "instanceDocument"))


def find_test_sets(checkout: pathlib.Path) -> list[pathlib.Path]:
    """All of them, and not only those that suite.xml lists."""
    return sorted([*checkout.glob("*Meta/*.testSet"),
                   *checkout.glob("*Meta/*_w3c.xml"),
                   *checkout.glob("common/*.testSet")])


def read_elements(instance: pathlib.Path) -> list[ET.Element]:
    try:
        return list(ET.parse(instance).iter())
    except (ET.ParseError, OSError, ValueError):
        return []


def find_hints(instance: pathlib.Path) -> list[pathlib.Path]:
    """The local schemas that the instance itself names."""
    names = []
    for element in read_elements(instance):
        names += element.get(XSI + "schemaLocation", "").split()[1::2]
        names += element.get(XSI + "noNamespaceSchemaLocation", "").split()
    paths = [(instance.parent / name).resolve() for name in names]
    return [path for path in paths if path.is_file()]


def find_nist_groups(checkout: pathlib.Path) -> Iterator[Group]:
    """Not every copy of the suite has NIST's large list of tests. The names of
    their files tell as much: IV is a valid instance, and II an invalid one."""
    by_schema = collections.defaultdict(list)
    for instance in sorted(checkout.glob("nistData/**/*-IV-*.xml")):
        by_schema[tuple(find_hints(instance))].append(instance)
    for schemas, instances in by_schema.items():
        yield Group(list(schemas), instances)


def explain(instance: pathlib.Path, message: str) -> str | None:
    """The known cause of a failure."""
    if re.search(r"\.xsd:\d+: error: cannot find", message):
        return "refused: the schema includes a file that is not there"
    if "error: the schema does not define" in message \
            and instance.parent.name == "Missing":
        return "refused: the schema lacks a component on purpose"
    if "invalid xmlChar value" in message and re.match(
            rb"<\?xml version=.1\.1", instance.read_bytes()):
        return "refused: the instance is in XML 1.1"
    return None


def check(tool: str, schemas: list[pathlib.Path],
          instances: list[pathlib.Path]) -> tuple[bool, str]:
    done = subprocess.run(
        [tool, "check", *(f"-meta={each}" for each in schemas), *instances],
        capture_output=True, text=True, errors="replace", timeout=60)
    return done.returncode == 0, done.stderr


def judge(tool: str, group: Group) -> Iterator[str]:
    """What became of each instance."""
    passed, message = check(tool, group.schemas, group.instances)
    for instance in group.instances:
        verdict, said = "passed", message
        if not passed:
            schemas = group.schemas + find_hints(instance)
            fits, said = check(tool, schemas, [instance])
            if not all(path.is_file() for path in [instance, *schemas]):
                verdict = "a file is not in the checkout"
            elif not schemas:
                verdict = "there is no schema"
            elif not fits:
                verdict = explain(instance, said) or "FAILED"
            elif set(schemas) != set(group.schemas):
                verdict = "passed, with the further schemas that it names"
        if verdict == "FAILED":
            print(f"FAILED {instance}\n{said}", flush=True)
        elif verdict == "passed" and "so anything may occur" in said:
            verdict = "passed, by a schema that may allow anything"
        yield verdict


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=pathlib.Path)
    parser.add_argument("--bin", default="build/bin")
    parser.add_argument("--sets", default="", help="a regular expression")
    args = parser.parse_args()
    sets = {f"{path.parent.name}/{path.name}": find_groups(path)
            for path in find_test_sets(args.checkout)}
    sets.setdefault("nistMeta/NISTXMLSchemaDatatypes.testSet",
                    find_nist_groups(args.checkout))
    tally = collections.Counter(
        verdict for name, groups in sets.items() if re.search(args.sets, name)
        for group in groups if group.instances
        for verdict in judge(f"{args.bin}/qopt-meta", group))
    for verdict, count in tally.most_common():
        print(f"{count:6} {verdict}")
    return int("FAILED" in tally or not tally["passed"])


if __name__ == "__main__":
    sys.exit(main())
