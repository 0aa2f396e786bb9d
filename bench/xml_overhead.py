#!/usr/bin/python3
"""Measures what qopt itself costs on XML, and how that grows.

The document that grows, and the meta-level that grows, are made up.
"""
import glob
import os
import pathlib
import subprocess
import sys
import tempfile
import time

from xpath_speed import read_groups

ENTRY = '<entry id="{0}" kind="k{1}"><name>n{0}</name><v>{1}</v></entry>\n'


def time_commands(commands: list[list[str]], rounds: int) -> list[float]:
    """The best milliseconds of runs that take turns."""
    best = [float("inf")] * len(commands)
    for _ in range(rounds):
        for index, command in enumerate(commands):
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            best[index] = min(best[index], (time.perf_counter() - start) * 1e3)
    return best


def run_bench(folder: pathlib.Path, document: pathlib.Path, queries: list[str],
              rounds: int) -> dict[str, float]:
    (folder / "queries").write_text("\n".join(queries), "utf-8")
    words = subprocess.check_output(
        ["qopt-bench", document, folder / "queries", f"-rounds={rounds}"],
        text=True).split()
    return dict(zip(words[::2], map(float, words[1::2])))


def infer_stream(megabytes: int) -> tuple[float, float]:
    """The CPU seconds and peak megabytes to infer from a piped document."""
    block = "".join(ENTRY.format(i, i % 7) for i in range(16000)).encode()
    process = subprocess.Popen(["qopt-meta", "infer", "-o", os.devnull, "-"],
                               stdin=subprocess.PIPE)
    assert process.stdin
    process.stdin.write(b"<all>")
    for _ in range(megabytes * 10**6 // len(block)):
        process.stdin.write(block)
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    process.stdin.write(b"</all>")
    process.stdin.close()
    _, code, usage = os.wait4(process.pid, 0)
    if code:
        sys.exit("qopt-meta infer failed")
    return usage.ru_utime, int(status.split("VmHWM:")[1].split()[0]) / 1e3


def measure_growth(folder: pathlib.Path, document: pathlib.Path) -> None:
    paths = [f'//type[@name="t{i}"]/member' for i in range(100)]
    times = [run_bench(folder, document, [" | ".join(some)], 2)["rewrite_ms"]
             for some in (paths[:10], paths)]
    print("| a union of 10 paths, and of 100 | {:.2f} ms, {:.2f} ms | "
          "{:.1f}x |".format(*times, times[1] / times[0]))
    times = []
    for count in (20, 200):
        (folder / "wide.xml").write_text("<r>" + "".join(
            f"<g{i}>" + "".join(f"<e{i}.{j}/>" for j in range(20)) + f"</g{i}>"
            for i in range(count)) + "</r>")
        times.append(run_bench(folder, folder / "wide.xml",
                               ["//e7.7[1]/.."], 3)["rewrite_ms"])
    print("| a meta-level of 420 nodes, and of 4,200 | {:.2f} ms, {:.2f} ms | "
          "{:.1f}x |".format(*times, times[1] / times[0]))
    small, large = infer_stream(100), infer_stream(1000)
    print(f"| `infer` on 100 MB, and on 1 GB | {small[0]:.1f} s in "
          f"{small[1]:.0f} MB, {large[0]:.1f} s in {large[1]:.0f} MB | "
          f"{large[0] / small[0]:.1f}x |")


def main() -> None:
    group = read_groups()[0]
    with tempfile.TemporaryDirectory() as name:
        folder, meta = pathlib.Path(name), f"{name}/meta.xml"
        ms = run_bench(folder, group.document, group.queries, 9)
        print("| what | times | ratio |\n|---|---|---|")
        print(f"| one warm rewrite, and one run of the original (medians) | "
              f"{ms['rewrite_ms']:.3f} ms, {ms['original_ms']:.2f} ms | "
              f"{ms['rewrite_share']:.1%} |")
        for what in ("infer", "check", "tree"):
            label = "parsing into a tree" if what == "tree" else f"`{what}`"
            print(f"| {label}, and a bare SAX2 pass | {ms[what + '_ms']:.1f} "
                  f"ms, {ms['sax_ms']:.1f} ms | "
                  f"{ms['sax_ms'] / ms[what + '_ms']:.2f}x its throughput |")
        subprocess.run(["qopt-meta", "infer", group.document, "-o", meta],
                       check=True)
        ours, theirs = time_commands(
            [["qopt-opt", "-x", "xpath", "-pass=describe-prune",
              f"-meta={meta}", "-e", group.queries[1]],
             ["xmllint", "--version"]], 60)
        print(f"| `qopt-opt` from start to exit, and `xmllint --version` | "
              f"{ours:.1f} ms, {theirs:.1f} ms | {ours / theirs:.1f}x |")
        locales = glob.glob("/usr/share/unicode/cldr/common/main/*.xml")
        before = os.times()
        wall, = time_commands([["qopt-meta", "infer", *locales]], 1)
        busy = 1e3 * (sum(os.times()[2:4]) - sum(before[2:4]))
        print(f"| `infer` on {len(locales)} locales: time, and CPU time | "
              f"{wall:.0f} ms, {busy:.0f} ms | {busy / wall:.1f} cores |")
        measure_growth(folder, group.document)


if __name__ == "__main__":
    main()
