#!/usr/bin/env python3
"""Sets up real engines for the tests and the benchmarks.

    engines.py sqlite FILE SCRIPT...     makes a SQLite database
    engines.py duckdb FILE SCRIPT...     makes a DuckDB database
    engines.py postgres NAME SCRIPT...   makes postgresql:///NAME
    engines.py conda NAME PACKAGE...     prints the prefix that holds them

The PostgreSQL server is a private one: see private_postgres().
"""
import contextlib
import fcntl
import glob
import os
import pathlib
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from typing import Iterator, Optional


@contextlib.contextmanager
def locked(path: pathlib.Path) -> Iterator[None]:
    with open(path, "w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def conda_prefix(name: str, packages: list[str]) -> Optional[pathlib.Path]:
    """Installs conda-forge packages into the user's cache, once."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    prefix = pathlib.Path(cache, "qopt", name)
    done = prefix / ("installed-" + "-".join(packages))
    tool = next((each for each in ("micromamba", "mamba", "conda")
                 if shutil.which(each)), None)
    if tool and not done.exists():
        prefix.parent.mkdir(parents=True, exist_ok=True)
        with locked(prefix.with_suffix(".lock")):
            command = [tool, "create", "-y", "-q", "-p", str(prefix),
                       "--override-channels", "-c", "conda-forge", *packages]
            if not done.exists():
                shutil.rmtree(prefix, ignore_errors=True)
                if subprocess.call(command, stdout=sys.stderr) == 0:
                    done.touch()
    return prefix if done.exists() else None


def duckdb_environment() -> Optional[dict[str, str]]:
    """Finds or installs DuckDB's library and shell."""
    shell = shutil.which("duckdb")
    prefix = pathlib.Path(shell).parent.parent if shell else None
    if not prefix or not (prefix / "lib/libduckdb.so").exists():
        prefix = conda_prefix("duckdb", ["libduckdb", "duckdb-cli"])
    if not prefix:
        return None
    return {"QOPT_DUCKDB": str(prefix / "lib/libduckdb.so"),
            "QOPT_DUCKDB_SHELL": str(prefix / "bin/duckdb")}


def postgres_programs() -> Optional[pathlib.Path]:
    """The folder that $QOPT_POSTGRES names, or that of the system's server."""
    if chosen := os.environ.get("QOPT_POSTGRES"):
        return pathlib.Path(chosen)
    found = sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb"))
    initdb = found[-1] if found else shutil.which("initdb")
    return pathlib.Path(initdb).parent if initdb else None


def postgres_version() -> int:
    text = subprocess.check_output(
        [f"{postgres_programs()}/postgres", "--version"], text=True)
    return int(re.findall(r"\d+", text)[0])


def run_as_server(folder: pathlib.Path, program: str, *arguments: str) -> None:
    """PostgreSQL refuses to run as root."""
    user = "postgres" if os.geteuid() == 0 else None
    if user:
        shutil.chown(folder, user)
    subprocess.run([f"{postgres_programs()}/{program}", "-D", "data",
                    *arguments], cwd=folder, user=user, check=True,
                   stdout=subprocess.DEVNULL)


@contextlib.contextmanager
def private_postgres() -> Iterator[dict[str, str]]:
    """Yields the environment of a server on a socket in a temporary folder.

    The first load starts the server, and the end of the block stops it.
    """
    with tempfile.TemporaryDirectory(prefix="qopt-pg-") as name:
        folder = pathlib.Path(name)
        (folder / "qopt.lock").touch()
        try:
            yield {"PGHOST": name, "PGPORT": "5432", "PGUSER": "postgres"}
        finally:
            if (folder / "data/postmaster.pid").exists():
                run_as_server(folder, "pg_ctl", "stop", "-m", "immediate")


def load_postgres(name: str, script: str) -> None:
    folder = pathlib.Path(os.environ.get("PGHOST", ""))
    if not (folder / "qopt.lock").exists():
        sys.exit("engines.py: PGHOST names no private server")
    with locked(folder / "qopt.lock"):
        if not (folder / "data").exists():
            run_as_server(folder, "initdb", "-U", "postgres", "-A", "trust",
                          "-E", "UTF8", "--no-locale", "--no-sync")
            run_as_server(folder, "pg_ctl", "start", "-w", "-l", "log", "-o",
                          f"-k '{folder}' -c listen_addresses= -c fsync=off")
    script = ("SET client_min_messages = warning;\n"
              f'DROP DATABASE IF EXISTS "{name}"; CREATE DATABASE "{name}";\n'
              f'\\connect "{name}"\n{script}')
    subprocess.run([f"{postgres_programs()}/psql", "-qX", "-o", os.devnull,
                    "-v", "ON_ERROR_STOP=1", "-d", "postgres"],
                   input=script.encode(), check=True)


def load(engine: str, name: str, script: str) -> str:
    """Makes a database afresh, and returns what -meta and -data take."""
    if engine == "postgres":
        load_postgres(name, script)
        return f"postgresql:///{name}"
    pathlib.Path(name).unlink(missing_ok=True)
    if engine == "duckdb":
        subprocess.run([os.environ["QOPT_DUCKDB_SHELL"], "-init", os.devnull,
                        "-bail", name], input=script.encode(), check=True)
    else:
        with contextlib.closing(sqlite3.connect(name)) as connection:
            connection.executescript("PRAGMA synchronous = off;" + script)
    return name


def main(command: str = "", name: str = "", *rest: str) -> None:
    if command == "conda":
        print(conda_prefix(name, list(rest))
              or sys.exit("engines.py: cannot install from conda-forge"))
    elif command in ("sqlite", "duckdb", "postgres"):
        load(command, name, "\n".join(
            pathlib.Path(path).read_text(encoding="utf-8") for path in rest))
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
