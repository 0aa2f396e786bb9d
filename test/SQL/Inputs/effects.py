"""Puts each statement of a list before a query, and runs the engine's shell.

    effects.py ENGINE DATABASE SCHEMA CASES

Each case is a line, with a word in front:

    harmless  the query is rewritten, and gives the same answer
    harmful   the query is left alone, and its rewrite would have been wrong
    unknown   the query is left alone
"""
import os
import pathlib
import shutil
import subprocess
import sys

QUERY = ("SELECT 'answer', p.id FROM prop p JOIN prop_type t "
         "ON t.id = p.meta_id WHERE t.name LIKE 'Color' OR t.name = 'boost' "
         "ORDER BY p.id;\n")


def run(command: list[str], text: str) -> str:
    return subprocess.run(command, input=text, text=True, check=True,
                          stdout=subprocess.PIPE).stdout


def answer(engine: str, database: str, script: str) -> list[str]:
    """Runs the script, and keeps none of its changes."""
    if engine == "postgres":
        shell = ["psql", "-qAtX", "-v", "ON_ERROR_STOP=1", database]
        script = f"SET client_min_messages = error; BEGIN;\n{script}ROLLBACK;"
    else:
        copy = shutil.copy(database, database + ".copy")
        shell = [os.environ["QOPT_DUCKDB_SHELL"] if engine == "duckdb"
                 else "sqlite3", "-init", os.devnull, "-bail", "-list", copy]
    return [line for line in run(shell, script).splitlines()
            if line.startswith("answer")]


def main(engine: str, database: str, schema: str, cases: str) -> int:
    qopt = ["qopt-opt", "-x", "sql", "-pass=describe-prune", "-always",
            f"-schema={schema}", f"-meta={database}", "-"]
    rewritten = run(qopt, QUERY)
    assert "JOIN" not in rewritten and answer(engine, database, rewritten)
    failed = False
    for case in pathlib.Path(cases).read_text().splitlines():
        kind, statement = (case + "\n").split(maxsplit=1)
        wanted = rewritten if kind == "harmless" else QUERY
        right = run(qopt, statement + QUERY) == statement + wanted
        if kind != "unknown":
            before, after = (answer(engine, database, statement + each)
                             for each in (QUERY, rewritten))
            right &= (before == after) == (kind == "harmless")
        if not right:
            print("not so:", case)
            failed = True
    return failed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
