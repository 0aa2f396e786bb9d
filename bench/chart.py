#!/usr/bin/python3
"""Prints one table and draws one chart from the benchmarks' JSON files.

    chart.py XPATH.json SQL.json CHART.svg
"""
import html
import json
import math
import pathlib
import statistics
import sys

NAMES = {"sqlite": "SQLite", "postgres": "PostgreSQL", "duckdb": "DuckDB",
         "saxon": "Saxon", "xalan": "Xalan"}
LEFT, DECADE, ROW, TOP = 290, 125, 26, 50


def read_series(xpath: str, sql: str) -> dict[tuple[str, str], list[float]]:
    """The speed-ups, by the queries and engine, and by who rewrote them."""
    series: dict[tuple[str, str], list[float]] = {}
    for row in json.loads(pathlib.Path(xpath).read_text()):
        engine = NAMES.get(row["engine"], row["engine"])
        for form, ratio in row["ratios"].items():
            series.setdefault((f"{row['suite']} XPath, {engine}",
                               "qopt -tune" if form == "-tune" else form),
                              []).append(ratio)
    for row in json.loads(pathlib.Path(sql).read_text()):
        suite = "selective" if row["suite"] == "cars" else "ordinary"
        for form in ("qopt", "sqlglot"):
            if isinstance(row[form], float):
                series.setdefault(
                    (f"{suite} SQL, {NAMES[row['engine']]}", form),
                    []).append(row[form])
    return dict(sorted(series.items(), key=lambda item: (
        "SQL," in item[0][0], item[0][0].startswith(("made-up", "ordinary")))))


def place(ratio: float) -> float:
    return LEFT + DECADE * (math.log10(min(max(ratio, 0.1), 3000)) + 1)


def draw(series: dict[tuple[str, str], list[float]]) -> str:
    height = TOP + ROW * len(series) + 24
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="920" '
             f'height="{height}" font-family="sans-serif" font-size="12">',
             '<rect width="100%" height="100%" fill="white"/>',
             f'<text x="{LEFT}" y="22" font-weight="bold">Speed-up over the '
             'original: a dot for each query, a bar and a figure for the '
             'geometric mean</text>']
    for tick in (0.1, 1, 10, 100, 1000):
        x = f"{place(tick):.0f}"
        parts.append(f'<path d="M{x} {TOP - 14}V{height - 26}" stroke='
                     f'"{"#555" if tick == 1 else "#ddd"}"/><text x="{x}" y='
                     f'"{height - 10}" text-anchor="middle">{tick}x</text>')
    for index, ((what, form), ratios) in enumerate(series.items()):
        y, mean = TOP + ROW * index, statistics.geometric_mean(ratios)
        colour = "#1f6fd0" if form.startswith("qopt") else "#888"
        parts.append(f'<text x="{LEFT - 12}" y="{y + 4}" text-anchor="end">'
                     f'{html.escape(f"{what}: {form}")}</text>'
                     f'<g fill="{colour}" opacity="0.45">')
        parts += [f'<circle cx="{place(ratio):.1f}" cy="{y}" r="3.5"/>'
                  for ratio in ratios]
        parts.append(f'</g><path d="M{place(mean):.1f} {y - 9}v18" stroke='
                     f'"black" stroke-width="2.5"/><text x="905" y="{y + 4}" '
                     f'text-anchor="end">{mean:.1f}x</text>')
    return "\n".join([*parts, "</svg>\n"])


def main(xpath: str, sql: str, chart: str) -> None:
    series = read_series(xpath, sql)
    print("| queries and engine | count | form | geometric mean | median | "
          "worst |\n" + "|---" * 6 + "|")
    for (what, form), ratios in series.items():
        print(f"| {what} | {len(ratios)} | {form} | "
              f"{statistics.geometric_mean(ratios):.1f}x | "
              f"{statistics.median(ratios):.1f}x | {min(ratios):.2f}x |")
    pathlib.Path(chart).write_text(draw(
        {key: ratios for key, ratios in series.items()
         if not key[0].startswith(("made-up", "ordinary"))}))


if __name__ == "__main__":
    main(*sys.argv[1:])
