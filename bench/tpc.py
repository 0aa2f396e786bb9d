#!/usr/bin/python3
"""Rewrites the queries of TPC-H or TPC-DS, and times those that change.

It takes what TPC's own kits give: the DDL, a folder of generated tables, and
a folder with N.sql for each query. The schema is inferred. These are no
official results.
"""
import argparse
import collections
import contextlib
import os
import pathlib
import re
import statistics
import subprocess
import sys
import time

import tpc_data
from sql_speed import ROOT, compare, engines

# A query that filters by date has a condition on such a column of date_dim.
DATE_FILTER = re.compile(
    r"\bd_(year|date|moy|qoy|month_seq|week_seq|quarter_name)\s*"
    r"(=\s*[\d(']|between|in\b)", re.I)


def prepare(args: argparse.Namespace, engine: str) -> str:
    """Loads the database, unless an earlier run has, and names it."""
    tables, rows = tpc_data.read_tables(args.ddl), args.work / "rows"
    if not rows.exists():
        draft = args.work / "draft"
        draft.mkdir(parents=True, exist_ok=True)
        for table in tables:
            tpc_data.thin_out(table, args.data, args.every, draft / table.name)
        draft.rename(rows)
    if engine in ("postgres", "partitioned"):
        name = re.sub(r"\W", "_", f"{args.work.name}_{engine}")
        script = tpc_data.write_postgres_script(tables, rows,
                                                engine == "partitioned")
        if not args.loaded:
            engines.load("postgres", name, script)
        return f"postgresql:///{name}"
    path, draft = args.work / f"tpc.{engine}", args.work / f"draft.{engine}"
    if engine == "duckdb":
        os.environ.update(engines.duckdb_environment()
                          or sys.exit("DuckDB cannot be installed"))
    if not path.exists():
        draft.unlink(missing_ok=True)
        (tpc_data.load_duckdb if engine == "duckdb"
         else tpc_data.load_sqlite)(draft, tables, rows)
        draft.rename(path)
    return str(path)


def runs(args: argparse.Namespace, data: str, query: str) -> bool:
    with contextlib.suppress(subprocess.TimeoutExpired):
        return not subprocess.run(
            [args.build / "bin/qopt-run", "-x", "sql", "-pass=",
             f"-data={data}", "-e", query], capture_output=True,
            timeout=args.timeout / (2 + 2 * args.repeat)).returncode
    return False


def measure(args: argparse.Namespace, data: str, schema: pathlib.Path,
            query: str) -> float | str:
    """The speed-up, or why there is none."""
    if not runs(args, data, f"SELECT 1 FROM ({query}) t WHERE 1 = 0"):
        return "not run"
    rewritten = subprocess.run(
        [args.build / "bin/qopt-opt", "-x", "sql", "-pass=describe-prune",
         f"-schema={schema}", f"-meta={data}", *args.flag, "-e", query],
        capture_output=True, text=True, check=True).stdout.strip()
    if rewritten == query:
        return "left alone"
    if args.verbose:
        print(rewritten, file=sys.stderr)
    ratio = compare(args, data, query, rewritten)[1]
    if ratio == "reordered":
        print("the rows of the next query may tie, and are compared as a bag")
        ratio = compare(args, data, *(f"SELECT * FROM ({each}\n) t"
                                      for each in (query, rewritten)))[1]
    # The rewrite is to blame only if the original alone is quick.
    if ratio in ("timeout", "refused") and not runs(args, data, query):
        return "not timed"
    return ratio


def summarize(title: str, outcomes: list[float | str]) -> str:
    counts = collections.Counter(outcomes)
    ratios = [each for each in outcomes if isinstance(each, float)]
    every = ratios + [1.0] * counts["left alone"] or [1.0]
    cells = [title, len(outcomes) - counts["not run"],
             len(outcomes) - counts["not run"] - counts["left alone"],
             counts["not timed"], f"{statistics.geometric_mean(every):.2f}x",
             f"{max(every):.2f}x", f"{min(every):.2f}x"]
    return "| " + " | ".join(map(str, cells)) + " |"


def run_all(args: argparse.Namespace, engine: str) -> tuple[list[str], bool]:
    """The rows of the summary, and whether all went well."""
    data, schema = prepare(args, engine), args.work / f"{engine}.odl"
    if not schema.exists():
        start = time.monotonic()
        subprocess.run([args.build / "bin/qopt-meta", "infer", data, "-o",
                        schema], check=True)
        print(f"{engine}: infer took {time.monotonic() - start:.1f} s")
    outcomes, by_date = [], []
    for path in sorted(args.queries.glob("*.sql"), key=lambda p: int(p.stem)):
        if not re.fullmatch(args.only, path.stem):
            continue
        for query in tpc_data.translate(path.read_text(), engine):
            outcome = measure(args, data, schema, query)
            outcomes.append(outcome)
            if DATE_FILTER.search(query):
                by_date.append(outcome)
            if outcome != "left alone":
                print(f"{engine}, query {path.stem}:", outcome if isinstance(
                    outcome, str) else f"{outcome:.2f}x", flush=True)
    rows = [summarize(engine, outcomes)]
    if by_date and engine == "partitioned":
        rows.append(summarize(engine + ", by date", by_date))
    return rows, all(isinstance(each, float) or each in (
        "not run", "left alone", "not timed") for each in outcomes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("ddl", "data", "queries"):
        parser.add_argument(name, type=pathlib.Path)
    parser.add_argument("work", type=lambda p: pathlib.Path(p).resolve(),
                        help="keeps databases and schemas for the next run")
    parser.add_argument("--every", type=int, default=1, metavar="N",
                        help="keep one in N of the sales of TPC-DS")
    parser.add_argument("--engines", default="sqlite,postgres,duckdb",
                        help="'partitioned' is PostgreSQL, split by date")
    parser.add_argument("--loaded", action="store_true", help="the server in "
                        "PGHOST has the databases WORK_ENGINE already")
    parser.add_argument("--only", default=r"\d+", metavar="RE",
                        help="the numbers of the queries to run")
    parser.add_argument("--flag", action="append", default=[],
                        help="an option for qopt-opt")
    parser.add_argument("--defaults", action="store_true", help="leave "
                        "PostgreSQL's JIT and parallel workers on")
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--timeout", type=float, default=40,
                        help="seconds for all the runs of one comparison")
    parser.add_argument("--build", type=pathlib.Path, default=ROOT / "build")
    parser.add_argument("--verbose", action="store_true",
                        help="show the rewritten queries")
    args = parser.parse_args()
    # A server goes on with a query whose client is gone, unless it looks.
    os.environ["PGOPTIONS"] = "-c client_connection_check_interval=200" + (
        "" if args.defaults else
        " -c jit=off -c max_parallel_workers_per_gather=0")
    with contextlib.ExitStack() as stack:
        if not args.loaded:
            os.environ.update(stack.enter_context(engines.private_postgres()))
        results = [run_all(args, each) for each in args.engines.split(",")]
    print("\n| engine | statements that run | rewritten | too slow to time | "
          "geometric mean | best | worst |\n" + "|---" * 7 + "|")
    print(*(row for rows, _ in results for row in rows), sep="\n")
    sys.exit(not all(went_well for _, went_well in results))


if __name__ == "__main__":
    main()
