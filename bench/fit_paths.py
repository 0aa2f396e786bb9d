#!/usr/bin/python3
"""Fits the prices in lib/Target/PathPrices.def to this machine's engines.

Made-up queries and several rewrites of each are timed on documents that Debian
ships. The prices are those that give the least error in the logarithm.
Timings are kept in build/, and a second run takes only those that are new.

    PATH=build/bin:$PATH bench/fit_paths.py [ENGINE...]
"""
import json
import math
import pathlib
import re
import statistics
import subprocess
import sys
import tempfile
import textwrap

sys.path.append(str(pathlib.Path(__file__).resolve().parent.parent / "utils"))
from xpath_engines import ENGINES, ROOT, open_runner, optimize  # noqa: E402
from xpath_queries import QueryMaker  # noqa: E402

DOCUMENTS = {
    "/usr/share/vulkan/registry/vk.xml": 50,
    "/usr/share/edict/kanjidic2.xml.gz": 25,
    "/usr/share/mime/packages/freedesktop.org.xml": 25,
    "/usr/share/X11/xkb/rules/base.extras.xml": 25,
    "/usr/share/unicode/cldr/common/main/de.xml": 40,
    "/usr/share/xml/scap/ssg/content/ssg-debian11-xccdf.xml": 30,
}
PRICES = ROOT / "lib/Target/PathPrices.def"
PRIOR = 10.0
Sample = tuple[list[float], float]


def count_work(queries: list[str], options: list[str]) -> list[list[float]]:
    lines = optimize(queries, ["-pass=path-cost", "-emit=ir", *options])
    return [[float(count) for count in re.findall(r"=(\S+)", line)]
            for line in lines if line.startswith("estimate:")]


def collect(engine: str, document: pathlib.Path, count: int) -> list[Sample]:
    maker = QueryMaker(document, seed=1, as_written=engine == "pugixml")
    queries = [maker.make() for _ in range(count)]
    with tempfile.NamedTemporaryFile(suffix=".xml") as meta:
        subprocess.run(["qopt-meta", "infer", document, "-o", meta.name],
                       check=True)
        options = [f"-meta={meta.name}", f"-target={engine}",
                   *(f"-ns={p}={uri}" for p, uri in maker.prefixes.items())]
        forms = set(queries)
        for choice in (["-pass=prune-automaton", "-always"],
                       ["-pass=tune-for-target"],
                       *(["-pass=describe-prune", f"-variant={variant}"]
                         for variant in (0, 1, 2, 3, 7))):
            forms.update(optimize(queries, choice + options))
        kept = ROOT / f"build/timings-{engine}-{document.name}.json"
        times = json.loads(kept.read_text()) if kept.exists() else {}
        ordered = sorted(forms | set(times))
        works = count_work(ordered, options)
    patience = 25 if engine in ("saxon", "xalan") else 10
    # A quadratic spelling could run for minutes.
    cases = {form: work for form, work in zip(ordered, works)
             if max(work) < 1e8}
    if missing := [form for form in cases if form not in times]:
        with open_runner(engine, document, maker.prefixes, patience) as run:
            for form in missing * 2:
                times[form] = min(times.get(form, math.inf),
                                  run(form).nanoseconds)
        kept.write_text(json.dumps(times))
    # The clock of a virtual machine now and then stands still.
    return [(work, times[form]) for form, work in cases.items()
            if times[form] > 100]


def get_errors(samples: list[Sample], prices: list[float]) -> list[float]:
    return [math.log(sum(w * p for w, p in zip(work, prices)) / taken)
            for work, taken in samples]


def fit(samples: list[Sample]) -> list[float]:
    """Moves each price against the errors of the samples that it weighs in."""
    kinds = range(len(samples[0][0]))
    prices = [PRIOR] * len(kinds)
    for _ in range(400):
        # A weak prior keeps work that few samples show from seeming free.
        pull = [0.05 * math.log(price / PRIOR) for price in prices]
        weight = [0.5] * len(kinds)
        for work, taken in samples:
            parts = [w * p for w, p in zip(work, prices)]
            total = sum(parts)
            error = max(-0.7, min(0.7, math.log(total / taken)))
            # A wrong choice costs most where a query is slow.
            share = (4 if taken > 1e6 else 1) / total
            for k, part in enumerate(parts):
                pull[k] += error * part * share
                weight[k] += part * share
        prices = [prices[k] * math.exp(-pull[k] / weight[k]) for k in kinds]
    return [price if any(work[k] for work, _ in samples) else 0.0
            for k, price in enumerate(prices)]


def main() -> None:
    for engine in sys.argv[1:] or ENGINES:
        samples = [sample for path, count in DOCUMENTS.items()
                   for sample in collect(engine, pathlib.Path(path), count)]
        prices = fit(samples)
        errors = [math.exp(abs(e)) for e in get_errors(samples, prices)]
        print(f"{engine}: {len(samples)} timings; the median is off by "
              f"{statistics.median(errors):.2f}x, and nine in ten by less "
              f"than {statistics.quantiles(errors, n=10)[-1]:.2f}x")
        figures = ", ".join(f"{float(f'{price:.3g}'):g}" for price in prices)
        row = textwrap.fill(f"PRICES({engine}, {figures})", 80,
                            subsequent_indent=" " * 7)
        PRICES.write_text(re.sub(rf"PRICES\({engine},[^)]*\)", row,
                                 PRICES.read_text()))


if __name__ == "__main__":
    main()
