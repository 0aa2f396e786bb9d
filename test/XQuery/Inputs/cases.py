"""cases.py FILE DOCUMENT OPTION...: checks rewrites, on Saxon and on BaseX.

In FILE, each line that is no comment is a query. After it may come

    ==> the rewritten query, if it changes
    !!! a part of a warning, for each one that it draws
    ??? the engines that raise an error for it

Both engines must give the rewritten query the original's result or error.
"""
import contextlib
import pathlib
import re
import subprocess
import sys

sys.path.append(str(pathlib.Path(__file__).resolve().parents[3] / "utils"))
engines_module = __import__("xquery_engines")


def optimize(queries, target, options):
    """The output and the warnings for each query."""
    done = subprocess.run(
        ["qopt-opt", "-x", "xquery", "-each-line", "-always", "-verify-each",
         "-context=/", f"-target={target}", *options],
        input="\n".join(queries) + "\n", capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(done.stderr)
    said = re.findall(r"(?m)^\S+?:(\d+):\d+: warning: (.*)", done.stderr)
    return [(text, [what for line, what in said if int(line) == number])
            for number, text in enumerate(done.stdout.splitlines(), 1)]


def main(listing, document, *options):
    cases = []
    for line in pathlib.Path(listing).read_text("utf-8").splitlines():
        if line[:4] in ("==> ", "!!! ", "??? "):
            cases[-1][1].setdefault(line[0], []).append(line[4:])
        elif line and not line.startswith("#"):
            cases.append((line, {}))
    queries = [query for query, _ in cases]
    faults = []
    for (query, wanted), (new, said) in zip(
            cases, optimize(queries, "saxon", options), strict=True):
        parts = wanted.get("!", [])
        if [new] != wanted.get("=", [query]) or len(said) != len(parts) or any(
                part not in what for part, what in zip(parts, said)):
            faults.append("\n".join([query, f"==> {new}",
                                     *(f"!!! {what}" for what in said)]))
    with contextlib.closing(engines_module.XQueryEngines()) as engines:
        for engine in ("saxon", "basex"):
            for (query, wanted), (new, _) in zip(
                    cases, optimize(queries, engine, options)):
                if new == query:
                    continue
                before, after = (
                    engines.run(engine, text, pathlib.Path(document),
                                pathlib.Path("query.xq"))
                    for text in (query, new))
                if (before != after
                        or before.startswith("failed")
                        != (engine in " ".join(wanted.get("?", [])))):
                    faults.append(f"on {engine}: {query}\n{before}\n"
                                  f"==> {new}\n{after}")
    sys.exit("\n\n".join(faults) or not cases)


if __name__ == "__main__":
    main(*sys.argv[1:])
