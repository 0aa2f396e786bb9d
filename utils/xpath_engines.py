#!/usr/bin/env python3
"""Runs XPath on libxml2, pugixml, Saxon and Xalan, for tests and benchmarks.

As a program it has qopt rewrite queries for an engine, and fails if an answer
changes there:

    xpath_engines.py ENGINE DOCUMENT QUERIES [OPTION OF QOPT-OPT...]
"""
import contextlib
import gzip
import pathlib
import subprocess
import sys
import tempfile
from typing import Callable, Iterator, NamedTuple

from engines import locked

ROOT = pathlib.Path(__file__).resolve().parent.parent
ENGINES = ["libxml2", "pugixml", "saxon", "xalan"]
JARS = [f"/usr/share/java/{name}.jar"
        for name in ("Saxon-HE", "xalan2", "serializer", "xercesImpl")]


class Outcome(NamedTuple):
    nanoseconds: float
    answer: str  # Equal only for equal answers from one runner, or "error".


Runner = Callable[[str], Outcome]


def build_runner(engine: str) -> list[str]:
    """Compiles the engine's program if it is stale, and gives its command."""
    if engine == "libxml2":
        return ["/usr/bin/python3", "-X", "utf8",
                str(ROOT / "utils/runners/lxml_runner.py")]
    folder = ROOT / "build/runners"
    folder.mkdir(parents=True, exist_ok=True)
    classes = ":".join([*JARS, str(folder)])
    if engine == "pugixml":
        source, built = ROOT / "utils/runners/PugiRunner.cpp", folder / "pugi"
        build = ["c++", "-O2", str(source), "-lpugixml", "-o", str(built)]
        command = [str(built)]
    else:
        source = ROOT / "utils/runners/JavaRunner.java"
        built = folder / "JavaRunner.class"
        build = ["javac", "-cp", classes, "-d", str(folder), str(source)]
        command = ["java", "-XX:+UseSerialGC", "-cp", classes, "JavaRunner",
                   engine]
    with locked(folder / "lock"):
        if (not built.exists()
                or built.stat().st_mtime < source.stat().st_mtime):
            subprocess.run(build, check=True)
    return command


@contextlib.contextmanager
def open_runner(engine: str, document: pathlib.Path, prefixes: dict[str, str],
                milliseconds: int = 0) -> Iterator[Runner]:
    """Each query is repeated for the given time. Times are of the CPU."""
    with contextlib.ExitStack() as stack:
        if document.suffix == ".gz":
            plain = stack.enter_context(tempfile.NamedTemporaryFile())
            plain.write(gzip.decompress(document.read_bytes()))
            plain.flush()
            document = pathlib.Path(plain.name)
        process = stack.enter_context(subprocess.Popen(
            [*build_runner(engine), str(document), str(milliseconds),
             *(f"{prefix}={uri}" for prefix, uri in prefixes.items())],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"))

        def run(query: str) -> Outcome:
            assert process.stdin and process.stdout
            print(query, file=process.stdin, flush=True)
            nanoseconds, answer = process.stdout.readline().split()
            return Outcome(float(nanoseconds), answer)

        yield run


def optimize(queries: list[str], options: list[str]) -> list[str]:
    """The lines that qopt-opt prints for the queries."""
    done = subprocess.run(
        ["qopt-opt", "-x", "xpath", "-each-line", *options],
        input="\n".join(queries) + "\n", capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout.splitlines()


def main(engine: str, document: str, listing: str, *options: str) -> None:
    lines = pathlib.Path(listing).read_text("utf-8").splitlines()
    queries = [line for line in lines if line and not line.startswith("(:")]
    prefixes = dict(option[4:].split("=", 1) for option in options
                    if option.startswith("-ns="))
    pairs = {pair for choice in ["-variant=0", "-always", "-variant=1",
                                 "-variant=2", "-variant=3"]
             for pair in zip(queries, optimize(queries, [
                 "-pass=describe-prune", f"-target={engine}", choice,
                 *options]))
             if pair[0] != pair[1]}
    faults = 0
    with open_runner(engine, pathlib.Path(document), prefixes) as run:
        for query, rewritten in sorted(pairs):
            expected = run(query).answer
            if expected != "error" and run(rewritten).answer != expected:
                faults += 1
                print(f"DIFFERENT ANSWERS: {query}\n => {rewritten}")
    print(f"{engine}: {len(pairs)} rewrites, {faults} faults")
    sys.exit(faults > 0 or not pairs)


if __name__ == "__main__":
    main(*sys.argv[1:])
