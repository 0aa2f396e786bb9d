#!/usr/bin/env python3
"""Times rewrites made from schemas, and of a stylesheet, on Debian's files.

    bench/xml_schemas.py [xkb] [ldml] [xccdf] [stylesheet]
"""
import pathlib
import statistics
import subprocess
import sys
import tempfile
import time
import timeit

from lxml import etree

ROOT = pathlib.Path(__file__).resolve().parent.parent
XKB = "/usr/share/X11/xkb/rules"
CLDR = "/usr/share/unicode/cldr/common"
XCCDF = "/usr/share/openscap/schemas/xccdf/1.2"
SSG = "/usr/share/xml/scap/ssg/content/ssg-debian11-xccdf.xml"
PREFIXES = {"x": "http://checklists.nist.gov/xccdf/1.2",
            "h": "http://www.w3.org/1999/xhtml"}
# The queries, the document, and what `qopt-meta infer` is given.
CASES = [
    ("xkb", f"{XKB}/base.xml", [f"{XKB}/xkb.dtd"]),
    ("xkb", f"{XKB}/base.xml", [f"{XKB}/xkb.dtd", f"{XKB}/base.xml"]),
    ("ldml", f"{CLDR}/main/cs.xml", [f"{CLDR}/dtd/ldml.dtd"]),
    ("ldml", f"{CLDR}/main/cs.xml",
     [f"{CLDR}/dtd/ldml.dtd", "-assume-absent=special"]),
    ("ldml", f"{CLDR}/main/cs.xml",
     [f"{CLDR}/dtd/ldml.dtd", "-assume-absent=special",
      f"{CLDR}/main/de.xml"]),
    ("xccdf", SSG, [f"{XCCDF}/xccdf_1.2.xsd", "-root=Benchmark"]),
]


def run(tool: str, *arguments: str) -> str:
    return subprocess.run([str(ROOT / "build/bin" / tool), *arguments],
                          check=True, capture_output=True, text=True).stdout


def speed_up(document: "etree._ElementTree", old: str, new: str) -> float:
    if old == new:
        return 1
    first, second = (etree.XPath(query, namespaces=PREFIXES)
                     for query in (old, new))
    if first(document) != second(document):
        sys.exit(f"different answers: {old} and {new}")
    times = [(timeit.timeit(lambda: first(document), number=2),
              timeit.timeit(lambda: second(document), number=2))
             for _ in range(15)]
    return min(pair[0] for pair in times) / min(pair[1] for pair in times)


def time_queries(name: str, path: str, sources: list[str], meta: str) -> None:
    listing = ROOT / "test/XMLSchemas/Inputs" / f"{name}.xpath"
    run("qopt-meta", "infer", *sources, "-o", meta)
    rewritten = run("qopt-opt", "-pass=describe-prune", "-each-line",
                    f"-meta={meta}", str(listing),
                    *(f"-ns={key}={uri}" for key, uri in PREFIXES.items()))
    document = etree.parse(path)
    print(" ".join(pathlib.Path(source).name for source in sources))
    ratios = []
    for old, new in zip(listing.read_text().splitlines(),
                        rewritten.splitlines()):
        ratios.append(speed_up(document, old, new))
        print(f"{ratios[-1]:8.2f}x  {new}")
    print(f"  mean {statistics.geometric_mean(ratios):.1f}x, "
          f"worst {min(ratios):.2f}x")


def time_stylesheet(meta: str, fast: str) -> None:
    sheet = f"{XCCDF}/xccdf_1.2-schematron.xsl"
    run("qopt-meta", "infer", SSG, "-o", meta)
    run("qopt-opt", "-pass=describe-prune", f"-meta={meta}", sheet, "-o", fast)
    times: dict[str, list[float]] = {sheet: [], fast: []}
    reports = set()
    for each in [sheet, fast] * 2:
        start = time.perf_counter()
        reports.add(subprocess.run(["xsltproc", each, SSG], check=True,
                                   capture_output=True).stdout)
        times[each].append(time.perf_counter() - start)
    if len(reports) != 1:
        sys.exit("different reports")
    old, new = min(times[sheet]), min(times[fast])
    print(f"xccdf_1.2-schematron.xsl: {old:.1f} s to {new:.1f} s, "
          f"{old / new:.1f}x")


def main(*wanted: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, path, sources in CASES:
            if not wanted or name in wanted:
                time_queries(name, path, sources, f"{folder}/meta.xml")
        if not wanted or "stylesheet" in wanted:
            time_stylesheet(f"{folder}/meta.xml", f"{folder}/fast.xsl")


if __name__ == "__main__":
    main(*sys.argv[1:])
