#!/usr/bin/python3
"""Times rewritten SQL on the made-up car database, and checks each answer.

Each ratio is of the best times of runs that take turns, on one connection.
sqlglot's optimizer, from conda-forge, is measured in the same way.
"""
import argparse
import contextlib
import dataclasses
import importlib
import json
import logging
import math
import os
import pathlib
import re
import statistics
import subprocess
import sys
import tempfile
import timeit
from typing import Any, Callable

ROOT = pathlib.Path(__file__).resolve().parent.parent
sys.path += [str(ROOT / "utils"), str(ROOT / "python")]
engines = importlib.import_module("engines")
SCHEMA = ROOT / "examples/cars.odl"
# sqlglot needs the columns, to qualify names.
COLUMNS = {
    "part": {"id": "int", "meta_id": "int", "parent_id": "int"},
    "prop": {"id": "int", "meta_id": "int", "part_id": "int", "value": "text"},
    "part_type": {"id": "int", "name": "text", "category": "text"},
    "prop_type": {"id": "int", "name": "text"}}


@dataclasses.dataclass
class Measure:
    engine: str
    suite: str
    query: str
    original_ms: float | None
    qopt: float
    # A ratio; or why there is none.
    sqlglot: float | str
    qopt_rewrite_ms: float
    sqlglot_rewrite_ms: float | None


def read_queries(path: pathlib.Path) -> list[tuple[str, str]]:
    return re.findall(r"\n\n-- (.*)\n([^;]*);", path.read_text())


def compare(args: argparse.Namespace, data: str, query: str,
            rewritten: str) -> tuple[float | None, float | str]:
    """The original's milliseconds, and the speed-up or what went wrong."""
    with tempfile.NamedTemporaryFile("w", suffix=".sql") as file:
        print(rewritten, file=file, flush=True)
        try:
            done = subprocess.run(
                [args.build / "bin/qopt-run", "-x", "sql", f"-data={data}",
                 "-compare", f"-with={file.name}", f"-repeat={args.repeat}",
                 "-e", query], capture_output=True, text=True,
                timeout=args.timeout)
        except subprocess.TimeoutExpired:
            return None, "timeout"
    if "in another order" in done.stdout:
        return None, "reordered"
    if done.returncode:
        return None, "wrong" if "DIFFERENT" in done.stdout else "refused"
    times = re.search(r"original (\S+) ms, rewritten (\S+) ms", done.stdout)
    if not times:
        return None, 1.0
    return float(times[1]), float(times[1]) / float(times[2])


def time_warm(work: Callable[[], object]) -> float:
    """The least milliseconds of nine calls."""
    return 1e3 * min(timeit.repeat(work, number=1, repeat=9))


def import_sqlglot() -> Any:
    prefix = engines.conda_prefix("sqlglot", ["sqlglot"])
    if not prefix:
        print("sqlglot cannot be installed, so it is left out.")
        return None
    # It is pure Python, so any interpreter runs it.
    sys.path.append(str(next(prefix.glob("lib/python*/site-packages"))))
    importlib.import_module("sqlglot.optimizer")
    logging.getLogger("sqlglot").setLevel(logging.ERROR)
    return sys.modules["sqlglot"]


def measure(args: argparse.Namespace, engine: str, data: str,
            sqlglot: Any) -> list[Measure]:
    meta = importlib.import_module("qopt").load(SCHEMA, data)

    def by_sqlglot(query: str) -> str:
        tree = sqlglot.optimizer.optimize(query, COLUMNS, dialect=engine)
        return str(tree.sql(dialect=engine))

    measures = []
    for suite in ("cars", "cars-ordinary"):
        for name, query in read_queries(ROOT / f"bench/{suite}.sql"):
            rewritten = meta.optimize(query)
            original_ms, ratio = compare(args, data, query, rewritten)
            if isinstance(ratio, str):
                sys.exit(f"{engine}, {name}: {ratio}\n{rewritten}")
            row = Measure(engine, suite, name, original_ms, ratio, "",
                          time_warm(lambda: meta.optimize(query)), None)
            if sqlglot:
                row.sqlglot = compare(args, data, query, by_sqlglot(query))[1]
                row.sqlglot_rewrite_ms = time_warm(lambda: by_sqlglot(query))
            print(f"| {engine} | {name} | {show(original_ms, ' ms')} | "
                  f"{show(ratio) if original_ms else 'left alone'} | "
                  f"{show(row.sqlglot)} |", flush=True)
            if args.verbose:
                print(rewritten, file=sys.stderr)
            measures.append(row)
    return measures


def show(value: float | str | None, unit: str = "x") -> str:
    return f"{value:.2f}{unit}" if isinstance(value, float) else value or ""


def summarize(rows: list[Measure]) -> str:
    ours = [row.qopt for row in rows]
    theirs = [row.sqlglot for row in rows if isinstance(row.sqlglot, float)]
    costs = [row.sqlglot_rewrite_ms or math.nan for row in rows]
    cells = [rows[0].engine, rows[0].suite,
             show(statistics.geometric_mean(ours)),
             show(statistics.median(ours)), show(min(ours)),
             f"{show(statistics.geometric_mean(theirs))} on {len(theirs)} of "
             f"{len(rows)}" if theirs else "",
             show(statistics.median(r.qopt_rewrite_ms for r in rows), " ms"),
             show(statistics.median(costs), " ms") if theirs else ""]
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engines", default="sqlite,postgres,duckdb")
    parser.add_argument("--cars", type=int, default=20000)
    parser.add_argument("--repeat", type=int, default=5)
    parser.add_argument("--timeout", type=float, default=60,
                        help="seconds for all the runs of one comparison")
    parser.add_argument("--no-sqlglot", action="store_true")
    parser.add_argument("--build", type=pathlib.Path, default=ROOT / "build")
    parser.add_argument("--json", type=pathlib.Path,
                        help="also write each figure to this file")
    parser.add_argument("--verbose", action="store_true",
                        help="show the rewritten queries")
    args = parser.parse_args()
    os.environ["QOPT_LIBRARY"] = str(args.build / "lib/libqopt.so")
    sqlglot = None if args.no_sqlglot else import_sqlglot()
    script = subprocess.check_output(
        [sys.executable, ROOT / "examples/cars.py", str(args.cars)], text=True)

    print("| engine | query | original | qopt | sqlglot |")
    print("|---" * 5 + "|")
    measures: list[Measure] = []
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        os.environ.update(stack.enter_context(engines.private_postgres()))
        for engine in args.engines.split(","):
            if engine == "duckdb":
                os.environ.update(engines.duckdb_environment()
                                  or sys.exit("DuckDB cannot be installed"))
            data = (engines.load(engine, "cars", script + "VACUUM;")
                    if engine == "postgres" else
                    engines.load(engine, f"{folder}/cars.{engine}", script))
            measures += measure(args, engine, data, sqlglot)

    print("\n| engine | queries | geometric mean | median | worst | sqlglot's "
          "mean | one rewrite | one by sqlglot |\n" + "|---" * 8 + "|")
    for key in dict.fromkeys((row.suite, row.engine) for row in measures):
        print(summarize([r for r in measures if (r.suite, r.engine) == key]))
    if args.json:
        args.json.write_text(json.dumps(
            list(map(dataclasses.asdict, measures)), indent=1) + "\n")


if __name__ == "__main__":
    main()
