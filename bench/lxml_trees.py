#!/usr/bin/python3
"""Measures what a check of an lxml tree costs, and what qopt.XPath gains.

Times are the CPU's, and the best of rounds that take turns.
"""
import glob
import statistics
import time
import warnings
from typing import Any, Callable

from lxml import etree
from xpath_speed import read_groups

import qopt

LOCALES = "/usr/share/unicode/cldr/common/main/*.xml"
LOCALE_QUERIES = [
    '//calendar[@type="gregorian"]//monthWidth[@type="wide"]/month',
    '//currency[@type="EUR"]/symbol', "//exemplarCity",
    '//*[@draft="provisional"]', '//language[@type="de"]']
PAGES = "/usr/share/doc/**/*.html"
PAGE_QUERIES = ["//title", "//a[@href]", "//h1", "//table//td",
                '//meta[@name="generator"]/@content']


def time_all(jobs: list[Callable[[], object]], rounds: int = 9) -> list[float]:
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.process_time()
            job()
            best[index] = min(best[index], time.process_time() - start)
    return [seconds * 1e3 for seconds in best]


def measure(label: str, trees: list[Any], paths: list[str],
            namespaces: dict[str, str]) -> None:
    meta = qopt.infer(*trees)
    paths = (paths * 5)[:5]
    theirs = [etree.XPath(path, namespaces=namespaces) for path in paths]
    ours = [qopt.XPath(path, meta, namespaces=namespaces) for path in paths]
    # The cheapest query of its form: no element has this name.
    scan = etree.XPath("//x[p]")

    def run(queries: list[Any], checks: bool) -> list[object]:
        answers = []
        for tree in trees:
            if checks:
                meta.check(tree)
            answers += [query(tree) for query in queries]
        return answers

    assert run(ours, True) == run(theirs, False)
    check, one, old, new = time_all([
        lambda: run([], True), lambda: run([scan], False),
        lambda: run(theirs, False), lambda: run(ours, True)])
    size = statistics.median(tree.xpath("count(//*)") for tree in trees)
    print(f"| {label} | {size:,.0f} | {check:.2f} ms, {one:.2f} ms | "
          f"{check / one:.2f} | {old:.1f} ms, {new:.1f} ms | "
          f"{old / new:.1f}x |",
          flush=True)


def main() -> None:
    warnings.simplefilter("ignore", qopt.NeverMatchesWarning)
    print("| trees | elements (median) | `check`, and one `//x[p]` | ratio | "
          "five queries in lxml, and in qopt with the check | gain |")
    print("| --- " * 6 + "|")
    for group in read_groups():
        if not group.document.exists():
            print(f"| {group.document.name} | not installed |")
            continue
        measure(group.document.name, [etree.parse(group.document)],
                group.queries, group.prefixes)
    locales = [etree.parse(path) for path in sorted(glob.glob(LOCALES))]
    measure(f"{len(locales)} CLDR locales", locales, LOCALE_QUERIES, {})
    pages = [etree.parse(path, etree.HTMLParser())
             for path in sorted(glob.glob(PAGES, recursive=True))]
    pages = [page for page in pages if page.getroot() is not None]
    if pages:
        measure(f"{len(pages)} HTML pages", pages, PAGE_QUERIES, {})


if __name__ == "__main__":
    main()
