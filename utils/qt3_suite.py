#!/usr/bin/env python3
"""Runs a checkout of w3c/qt3tests through qopt.

Each valid query must parse, and print back byte for byte. One with a source
document is rewritten under -always, with a meta-level inferred from that
source. If it changes, Saxon-HE runs both forms. The exit status is 1 if their
results or errors differ, or if under 99% of the queries print back.
"""
import argparse
import collections
import contextlib
import functools
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import warnings
import xml.etree.ElementTree as ET
from typing import Iterator, NamedTuple, Optional

from xquery_engines import XQueryEngines
from xslt_cases import ROOT
from xslt_suites import show_difference

sys.path.insert(0, str(ROOT / "python"))
os.environ.setdefault("QOPT_LIBRARY", str(ROOT / "build/lib/libqopt.so"))
qopt = __import__("qopt")

CATALOG = {"": "http://www.w3.org/2010/09/qt-fots-catalog"}
LEAST_SHARE = 0.99


class Case(NamedTuple):
    name: str
    query: str
    languages: list[str]
    base: pathlib.Path
    source: Optional[pathlib.Path]
    prefixes: dict[str, str]


def find_languages(test: ET.Element, test_set: ET.Element) -> list[str]:
    """Those in whose version 3.1 the case is valid."""
    specs = (test.findall("dependency[@type='spec']", CATALOG)
             or test_set.findall("dependency[@type='spec']", CATALOG))
    names = specs[0].attrib["value"] if specs else "XP31 XQ31"
    static = any(re.fullmatch(r"X[PQ]ST\d+|\*", error.attrib["code"])
                 for error in test.findall("result//error", CATALOG))
    return [language for language, mark in [("xpath", "XP"), ("xquery", "XQ")]
            if not static and re.search(mark + r"(31|[123]0\+)", names)]


def list_cases(checkout: pathlib.Path) -> Iterator[Case]:
    catalog = ET.parse(checkout / "catalog.xml").getroot()
    for entry in catalog.findall("test-set", CATALOG):
        path = checkout / entry.attrib["file"]
        test_set = ET.parse(path).getroot()
        shared = {each.get("name"): (each, folder)
                  for root, folder in [(catalog, checkout),
                                       (test_set, path.parent)]
                  for each in root.findall("environment", CATALOG)}
        for test in test_set.findall("test-case", CATALOG):
            text, = test.findall("test", CATALOG)
            base = path.parent / text.get("file", path.name)
            languages = find_languages(test, test_set)
            if not languages or not base.exists():
                continue
            query = (base.read_bytes().decode() if text.get("file")
                     else text.text or "")
            source, prefixes = None, {}
            for own in test.findall("environment", CATALOG):
                setting, folder = shared.get(own.get("ref", ""),
                                             (own, path.parent))
                for each in setting.findall("source[@role='.']", CATALOG):
                    source = folder / each.attrib["file"]
                for each in setting.findall("namespace", CATALOG):
                    prefixes[each.attrib["prefix"]] = each.attrib["uri"]
            yield Case(f"{entry.get('name')}/{test.get('name')}", query,
                       languages, base, source, prefixes)


@functools.cache
def infer(source: Optional[pathlib.Path]) -> object:
    """None if qopt refuses the source."""
    with contextlib.suppress(qopt.Error):
        return qopt.infer(source or b"<nothing/>")
    return None


def optimize(case: Case, source: Optional[pathlib.Path], language: str,
             **options: object) -> str:
    # The default namespace of a host has no option, and so goes in the text.
    prefixes = {prefix: uri for prefix, uri in case.prefixes.items() if prefix}
    with contextlib.chdir(case.base.parent):
        return str(getattr(infer(source), "optimize")(
            case.query, language=language, target="saxon", namespaces=prefixes,
            **options))


def try_printing(case: Case, language: str) -> str:
    try:
        if optimize(case, None, language, passes="") == case.query:
            return "printed back"
        print(f"{case.name}: changed as {language}")
        return "changed"
    except qopt.Error as error:
        print(f"{case.name}: refused as {language}:",
              ascii(str(error).splitlines()[0])[1:-1])
        return "refused"


def compare_results(case: Case, before: str, after: str) -> str:
    if before == after:
        return "same error" if before.startswith("failed") else "same"
    print(f"{case.name}: DIFFERENT")
    show_difference(before, after, 8)
    return "different"


def try_rewriting(case: Case, engines: XQueryEngines) -> str:
    source = case.source
    if not source or not infer(source):
        return "source refused"
    if default := case.prefixes.get(""):
        case = case._replace(query="declare default element namespace "
                             f"'{default}'; {case.query}")
    try:
        new = optimize(case, source, "xquery", always=True, context="/")
    except qopt.Error:
        return "refused"
    if new == case.query:
        return "unchanged"
    before, after = (
        engines.run("saxon", query, source, case.base, case.prefixes)
        for query in (case.query, new))
    verdict = compare_results(case, before, after)
    if verdict == "different":
        show_difference(case.query, new, 8)
    return verdict


def try_projecting(case: Case, engines: XQueryEngines) -> str:
    # The numbers of generate-id() differ between any two documents.
    if not case.source or "" in case.prefixes or "generate-id" in case.name:
        return "left out"
    done = subprocess.run(
        ["qopt-run", "-x", "xquery", "-project", "-data", case.source, "-",
         *(f"-ns={prefix}={uri}" for prefix, uri in case.prefixes.items())],
        input=case.query.encode(), capture_output=True, cwd=case.base.parent,
        env={"PATH": f"{os.environ['PATH']}:{ROOT / 'build/bin'}"})
    if done.returncode:
        return "refused" if done.returncode == 1 else "different"
    if done.stdout == case.source.read_bytes():
        return "unchanged"
    with tempfile.NamedTemporaryFile(dir=case.source.parent) as part:
        part.write(done.stdout)
        part.flush()
        before, after = (
            engines.run("saxon values", case.query, source, case.base,
                        case.prefixes)
            for source in (case.source, pathlib.Path(part.name)))
    return compare_results(case, before, after)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=pathlib.Path)
    parser.add_argument("--filter", default="", metavar="RE",
                        help="only the cases whose name has a match")
    parser.add_argument("--only", choices=["print", "rewrite", "project"],
                        help="project: project the sources instead")
    options = parser.parse_args()
    if not (options.checkout / "catalog.xml").exists():
        parser.error(f"'{options.checkout}' has no catalog.xml")
    warnings.simplefilter("ignore", qopt.QoptWarning)
    counts: dict[str, collections.Counter[str]] = collections.defaultdict(
        collections.Counter)
    change = try_projecting if options.only == "project" else try_rewriting
    with contextlib.closing(XQueryEngines()) as engines:
        for case in list_cases(options.checkout.resolve()):
            if not re.search(options.filter, case.name):
                continue
            for language in case.languages * (options.only in (None, "print")):
                counts[language][try_printing(case, language)] += 1
            if case.source and options.only != "print":
                counts["with a source"][change(case, engines)] += 1
    if not counts:
        parser.error("found no such case")
    for title, each in sorted(counts.items()):
        print(f"{title}: {each.total()} cases:",
              ", ".join(f"{each[name]} {name}" for name in sorted(each)))
    return bool(counts["with a source"]["different"]) or any(
        counts[language]["printed back"]
        < LEAST_SHARE * counts[language].total()
        for language in ("xpath", "xquery"))


if __name__ == "__main__":
    sys.exit(main())
