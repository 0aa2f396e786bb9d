#!/usr/bin/python3
"""Times rewritten XPath on real documents, and checks each answer.

Each ratio is of the best CPU times of runs that take turns, in one process.
Parsing the document is not part of it; build/bin/qopt-bench measures that.
"""
import argparse
import dataclasses
import json
import math
import os
import pathlib
import re
import statistics
import subprocess
import sys
import tempfile

sys.path.append(str(pathlib.Path(__file__).resolve().parent.parent / "utils"))
from xpath_engines import ENGINES, ROOT, Runner  # noqa: E402
from xpath_engines import open_runner, optimize  # noqa: E402
from xpath_queries import QueryMaker  # noqa: E402


@dataclasses.dataclass
class Group:
    document: pathlib.Path
    prefixes: dict[str, str]
    queries: list[str]


@dataclasses.dataclass
class Measure:
    engine: str
    suite: str
    query: str
    original_ms: float
    # Speed-ups, by the name of the form.
    ratios: dict[str, float]
    count: str


def read_groups() -> list[Group]:
    groups: list[Group] = []
    for line in (ROOT / "bench/xpath.cases").read_text("utf-8").splitlines():
        word, _, rest = line.partition(" ")
        if word == "@document":
            groups.append(Group(pathlib.Path(rest), {}, []))
        elif word == "@ns":
            groups[-1].prefixes.update([rest.partition("=")[::2]])
        elif word not in ("", "#"):
            groups[-1].queries.append(line)
    return groups


def make_up(group: Group, engine: str, count: int) -> Group:
    """Queries from a seed that the cost model was not fitted on."""
    maker = QueryMaker(group.document, 2, as_written=engine == "pugixml")
    queries = [maker.make() for _ in range(count)]
    return Group(group.document, maker.prefixes, queries)


def drop_quadratic(queries: list[str], options: list[str]) -> list[str]:
    """Some originals would take an hour, which would only flatter qopt."""
    lines = optimize(queries, [*options, "-pass=path-cost", "-emit=ir"])
    estimates = [float(line.split()[1]) for line in lines
                 if line.startswith("estimate:")]
    return [query for query, nanoseconds in zip(queries, estimates)
            if nanoseconds < 5e8]


def drop_prefixes(group: Group) -> Group:
    """The documents use default namespaces, and pugixml reads no bindings."""
    queries = group.queries
    for prefix in group.prefixes:
        queries = [re.sub(rf"\b{prefix}:", "", query) for query in queries]
    return Group(group.document, {}, queries)


def fold_slashes(query: str) -> str:
    """What can be done with no meta-level, where no position forbids it."""
    return re.sub(r"//(?=[\w*])(?![\w:*-]+\[\d)", "/descendant::", query)


def time_forms(run: Runner, forms: list[str]) -> tuple[list[float], str]:
    best = dict.fromkeys(forms, math.inf)
    answers = set()
    for _ in range(3 if len(best) > 1 else 1):
        for form in best:
            outcome = run(form)
            best[form] = min(best[form], outcome.nanoseconds)
            answers.add(outcome.answer)
    if len(answers) > 1 or "error" in answers:
        sys.exit("DIFFERENT ANSWERS:\n" + "\n".join(best))
    answer = answers.pop()
    return ([best[form] for form in forms],
            answer.split(":")[0] if ":" in answer else "1")


def time_basex(group: Group) -> list[tuple[float, str]]:
    """Milliseconds without parsing, and the count of hits, for each query."""
    prolog = "".join(f'declare namespace {prefix}="{uri}"; '
                     for prefix, uri in group.prefixes.items())
    with tempfile.TemporaryDirectory() as home:
        script = pathlib.Path(home, "run.bxs")
        script.write_text("\n".join(
            ["SET CHOP false", f"CREATE DB bench {group.document}",
             "SET SERIALIZE false", "SET RUNS 10",
             *(f"XQUERY {prolog}{query}" for query in group.queries * 3)]),
            "utf-8")
        output = subprocess.run(
            ["basex", "-V", "-c", script], capture_output=True, text=True,
            check=True, env={**os.environ, "HOME": home,
                             "JAVA_ARGS": f"-Duser.home={home}"}).stdout
    runs = [(sum(map(float, times)) + 0.005, hits)
            for *times, hits in re.findall(
                r"Compiling: (\S+) ms.*\nEvaluating: (\S+) ms.*\n"
                r"Printing: (\S+) ms.*\n.*\n\nHit\(s\): (\d+)", output)]
    count = len(group.queries)
    return [min(runs[index::count]) for index in range(count)]


def measure(args: argparse.Namespace, engine: str, suite: str,
            group: Group) -> list[Measure]:
    with tempfile.NamedTemporaryFile(suffix=".xml") as meta:
        subprocess.run(["qopt-meta", "infer", group.document, "-o", meta.name],
                       check=True)
        options = [f"-meta={meta.name}", f"-target={engine}",
                   *(f"-ns={p}={uri}" for p, uri in group.prefixes.items())]
        if suite == "made-up":
            group.queries = drop_quadratic(group.queries, options)
        options.append("-pass=describe-prune")
        columns = {"qopt": optimize(group.queries, options)}
        is_headline = (engine, suite) == ("libxml2", "everyday")
        if is_headline and not args.no_peers:
            columns["descendant::"] = list(map(fold_slashes, group.queries))
            columns["-tune"] = optimize(
                group.queries, [*options, f"-tune={group.document}"])
    measures = []
    patience = 40 if engine in ("saxon", "xalan") else 8
    with open_runner(engine, group.document, group.prefixes, patience) as run:
        for query, *forms in zip(group.queries, *columns.values()):
            (before, *times), count = time_forms(run, [query, *forms])
            measures.append(Measure(
                engine, suite, query, before / 1e6,
                {name: before / taken for name, taken in zip(columns, times)},
                count))
    if is_headline and not args.no_peers:
        for row, (taken, hits) in zip(measures, time_basex(group)):
            if hits != row.count:
                sys.exit(f"BaseX: {hits} hits, not {row.count}: {row.query}")
            row.ratios["BaseX"] = row.original_ms / taken
    for row, rewritten in zip(measures, columns["qopt"]):
        figures = ", ".join(f"{name} {ratio:.2f}x"
                            for name, ratio in row.ratios.items())
        print(f"{engine:8}{row.original_ms:9.3f} ms  {figures}  {row.query}"
              + (f"\n{'=> ':>22}{rewritten}" if args.verbose else ""),
              flush=True)
    return measures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engines", default=",".join(ENGINES))
    parser.add_argument("--made-up", type=int, default=20, metavar="COUNT",
                        help="made-up queries for each document")
    parser.add_argument("--no-peers", action="store_true",
                        help="leave out descendant::, -tune and BaseX")
    parser.add_argument("--json", type=pathlib.Path,
                        help="also write each figure to this file")
    parser.add_argument("--verbose", action="store_true",
                        help="show the rewritten queries")
    args = parser.parse_args()
    measures: list[Measure] = []
    for engine in args.engines.split(","):
        for group in read_groups():
            everyday = drop_prefixes(group) if engine == "pugixml" else group
            measures += measure(args, engine, "everyday", everyday)
            if args.made_up:
                measures += measure(args, engine, "made-up",
                                    make_up(group, engine, args.made_up))

    print("\n| engine | queries | form | geometric mean | median | worst |\n"
          + "|---" * 6 + "|")
    series: dict[tuple[str, str, str], list[float]] = {}
    for row in measures:
        for name, ratio in row.ratios.items():
            series.setdefault((row.engine, row.suite, name), []).append(ratio)
    for (engine, suite, name), ratios in series.items():
        print(f"| {engine} | {len(ratios)} {suite} | {name} | "
              f"{statistics.geometric_mean(ratios):.2f}x | "
              f"{statistics.median(ratios):.2f}x | {min(ratios):.2f}x |")
    if args.json:
        args.json.write_text(json.dumps(
            list(map(dataclasses.asdict, measures)), indent=1) + "\n")


if __name__ == "__main__":
    main()
