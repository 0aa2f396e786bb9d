#!/usr/bin/env python3
"""Runs a checkout of GNOME/libxslt or of w3c/xslt30-test through qopt.

Each stylesheet is rewritten under -always, with a meta-level inferred from the
test's source. If it changes, xsltproc or Saxon-HE runs both forms. The exit
status is 1 if outputs, messages or errors differ, or if qopt crashes. With
--project, the stylesheet stays and its source is projected.
"""
import argparse
import collections
import difflib
import hashlib
import json
import os
import pathlib
import re
import shutil
import subprocess
import sys
import tempfile
from typing import Callable, NamedTuple

from engines import locked
from xslt_cases import (ROOT, RUNNER, SECONDS, Case, Engine, Saxon, Xsltproc,
                        list_libxslt, list_w3c)

FAULTS = ["crashed", "different"]


class Rewrite(NamedTuple):
    status: str  # "unchanged", "rewritten", "refused" or "crashed".
    # The text of each file that changed, in Latin-1, which keeps any byte.
    files: dict[str, str] = {}
    said: str = ""


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def show_difference(old: str, new: str, most: int) -> None:
    lines = difflib.unified_diff(old.splitlines(), new.splitlines(), n=0)
    changes = [line for line in list(lines)[2:] if not line.startswith("@@")]
    for line in changes[:most]:
        print("   ", ascii(line[0] + " " + line[1:].strip()[:200])[1:-1])


class Suite:
    """The engine runs in a copy of the checkout, where rewritten files take
    the places of the originals for a moment. So all URIs stay the same."""

    def __init__(self, checkout: pathlib.Path, work: pathlib.Path,
                 engine: Engine) -> None:
        self.checkout, self.work, self.engine = checkout, work, engine
        self.copy, self.dirty = work / "copy", work / "dirty"
        (work / "cache").mkdir(parents=True, exist_ok=True)
        with locked(work / "lock"):
            self.refresh_copy()

    def refresh_copy(self) -> None:
        if self.dirty.exists() or not self.copy.exists():
            self.dirty.touch()
            shutil.copytree(self.checkout / "tests", self.copy / "tests",
                            dirs_exist_ok=True)
            self.dirty.unlink()

    def cached(self, key: str, make: Callable[[], bytes]) -> pathlib.Path:
        path = self.work / "cache" / key
        if not path.exists():
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(make())
            draft.replace(path)
        return path

    def find_source(self, case: Case) -> pathlib.Path:
        if case.source.suffix == ".xsl":  # It may be replaced in the copy.
            return self.checkout / case.source
        path = self.copy / case.source
        if case.content is not None and not path.exists():
            path.write_text(case.content.lstrip(), "utf-8")
        return path

    def infer(self, programs: pathlib.Path, case: Case) -> pathlib.Path:
        """The file is empty if qopt refuses the source."""
        source = self.find_source(case)
        key = digest(case.content or source.resolve())
        return self.cached(key + ".xml", lambda: subprocess.run(
            [programs / "qopt-meta", "infer", source],
            capture_output=True).stdout)

    def rewrite(self, programs: pathlib.Path, sheet: pathlib.Path,
                meta: pathlib.Path | None) -> Rewrite:
        with tempfile.TemporaryDirectory() as folder:
            try:
                done = subprocess.run(
                    [programs / "qopt-opt", "-x", "xslt", "-always",
                     "-pass=describe-prune", f"-target={self.engine.target}",
                     f"-meta={meta or ''}", sheet, "-o", folder + "/"],
                    capture_output=True, encoding="latin-1", timeout=SECONDS)
            except subprocess.TimeoutExpired:
                return Rewrite("crashed", said="out of time")
            if done.returncode:
                return Rewrite("refused" if done.returncode == 1
                               else "crashed", said=done.stderr[-1000:])
            moved = re.search("the main file is now '(.*)'", done.stderr)
            place = os.path.relpath(moved[1], folder) if moved else sheet.name
            top = sheet.parents[place.count("/")]
            files = {}
            for path in pathlib.Path(folder).rglob("*"):
                old = top / path.relative_to(folder)
                if path.is_file() and path.read_bytes() != old.read_bytes():
                    name = str(old.relative_to(self.checkout))
                    files[name] = path.read_bytes().decode("latin-1")
            return Rewrite("rewritten" if files else "unchanged", files)

    def rewrite_once(self, programs: pathlib.Path, case: Case,
                     meta: pathlib.Path | None) -> Rewrite:
        sheet = (self.checkout / case.sheet).resolve()
        build = (programs / "qopt-opt").stat()
        path = self.cached(
            digest(sheet, meta, programs, build.st_mtime_ns, build.st_size),
            lambda: json.dumps(self.rewrite(programs, sheet, meta)).encode())
        return Rewrite(*json.loads(path.read_bytes()))

    def project(self, programs: pathlib.Path, case: Case,
                meta: pathlib.Path | None) -> Rewrite:
        source = self.find_source(case)
        if not source.is_relative_to(self.copy) or not source.exists():
            return Rewrite("unchanged")
        done = subprocess.run(
            [programs / "qopt-run", "-x", "xslt", "-project", "-data", source,
             f"-target={self.engine.target}", self.copy / case.sheet,
             *([f"-meta={meta}"] if meta else [])],
            capture_output=True, timeout=SECONDS)
        if done.returncode:
            return Rewrite("refused" if done.returncode == 1 else "crashed",
                           said=done.stderr[-1000:].decode("latin-1"))
        if done.stdout == source.read_bytes():
            return Rewrite("unchanged")
        name = str(source.relative_to(self.copy))
        return Rewrite("rewritten", {name: done.stdout.decode("latin-1")})

    def read_original(self, name: str) -> str:
        return (self.copy / name).read_bytes().decode("latin-1")

    def run(self, case: Case, files: dict[str, str]) -> bytes:
        with locked(self.work / "lock"):
            self.refresh_copy()
            self.dirty.touch()
            saved = {name: (self.copy / name).read_bytes() for name in files}
            for name, text in files.items():
                (self.copy / name).write_bytes(text.encode("latin-1"))
            result = self.engine.run(case, self.copy / case.sheet,
                                     self.find_source(case))
            for name, content in saved.items():
                (self.copy / name).write_bytes(content)
            self.dirty.unlink()
        return result

    def run_once(self, case: Case, files: dict[str, str]) -> bytes:
        key = digest(case, sorted(files.items()), RUNNER.read_bytes())
        return self.cached(key, lambda: self.run(case, files)).read_bytes()

    def show_files(self, old: Rewrite, new: Rewrite, most: int) -> None:
        for name in sorted({*old.files, *new.files}):
            before, after = (each.files.get(name) or self.read_original(name)
                             for each in (old, new))
            if before != after:
                print("  " + name)
                show_difference(before, after, most)

    def judge(self, case: Case, new: Rewrite, most: int) -> str:
        expected = self.run_once(case, {})
        if expected == self.run_once(case, new.files):
            return "same error" if expected.startswith(b"failed") else "same"
        if expected != self.run(case, {}):
            print(f"{case.name}: two runs of the original differ")
            return "unsteady"
        print(f"{case.name}: DIFFERENT")
        show_difference(expected.decode("latin-1"),
                        self.run_once(case, new.files).decode("latin-1"), most)
        self.show_files(Rewrite("unchanged"), new, most)
        return "different"


def try_case(suite: Suite, case: Case, options: argparse.Namespace) -> str:
    meta = None if options.no_meta else suite.infer(options.bin, case)
    if meta and not meta.stat().st_size:
        return "source refused"
    change = suite.project if options.project else suite.rewrite_once
    new = change(options.bin, case, meta)
    if new.status == "crashed":
        print(f"{case.name}: CRASHED\n{new.said}")
        return new.status
    if not options.against:
        if not new.files:
            return new.status
        return suite.judge(case, new, options.lines)
    old = suite.rewrite_once(options.against, case, meta)
    if (old.status, old.files) == (new.status, new.files):
        return new.status + " by both"
    print(f"{case.name}: was {old.status}, is {new.status}", new.said)
    suite.show_files(old, new, options.lines)
    return "different"


def main() -> bool:
    def folder(text: str) -> pathlib.Path:
        if not os.path.isdir(text):
            raise argparse.ArgumentTypeError(f"'{text}' is no folder")
        return pathlib.Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=folder)
    parser.add_argument("--bin", type=folder, default=str(ROOT / "build/bin"),
                        help="the folder of qopt's programs")
    parser.add_argument("--against", type=folder, metavar="BIN",
                        help="run no engine: compare the rewritten files with "
                        "those of this other build")
    parser.add_argument("--work", type=pathlib.Path,
                        default=ROOT / "build/suites",
                        help="where meta-levels and results are kept; delete "
                        "it when the checkout, an engine or qopt-meta changes")
    parser.add_argument("--no-meta", action="store_true",
                        help="rewrite with no meta-level")
    parser.add_argument("--project", action="store_true",
                        help="project the sources, and rewrite nothing")
    parser.add_argument("--filter", default="", metavar="RE",
                        help="only the cases whose name has a match")
    parser.add_argument("--lines", type=int, default=8,
                        help="how many to show of each difference")
    options = parser.parse_args()
    checkout = options.checkout
    is_w3c = (checkout / "catalog.xml").exists()
    cases = [case for case in (list_w3c if is_w3c else list_libxslt)(checkout)
             if re.search(options.filter, case.name)]
    if not cases:
        parser.error(f"found no such case in '{checkout}'")
    work = options.work.resolve() / checkout.name
    engine = (Saxon if is_w3c else Xsltproc)(work)
    suite = Suite(checkout, work, engine)
    counts: collections.Counter[str] = collections.Counter()
    try:
        for case in cases:
            counts[try_case(suite, case, options)] += 1
            sys.stdout.flush()
    finally:
        engine.close()
    print(f"{len(cases)} cases:",
          ", ".join(f"{counts[name]} {name}" for name in sorted(counts)))
    return any(counts[name] for name in FAULTS)


if __name__ == "__main__":
    sys.exit(main())
