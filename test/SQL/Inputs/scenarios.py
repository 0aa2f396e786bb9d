"""Changes a PostgreSQL database, rewrites a query, and runs both forms.

    scenarios.py DATABASE SCHEMA CASES | FileCheck CASES

A case is a paragraph. Its lines start with a word, and all others are ignored:

    change   statements that make a copy of the database what the case needs
    flags    more options for qopt-opt
    session  statements that run before each form, and are rolled back
    query    a query, whose rewrite is printed
"""
import pathlib
import subprocess
import sys

import psycopg2


def connect(database: str) -> psycopg2.extensions.connection:
    connection = psycopg2.connect(dbname=database)
    connection.autocommit = True
    return connection


def run_case(database: str, schema: str, case: str) -> None:
    connection = connect(database)
    cursor, flags, session = connection.cursor(), [], ""

    def answer(query: str) -> list[str]:
        cursor.execute(f"BEGIN; {session}; {query}")
        rows = sorted(map(repr, cursor.fetchall()))
        cursor.execute("ROLLBACK")
        return rows

    for line in case.splitlines():
        word, _, text = line.partition(" ")
        if word == "change":
            cursor.execute(text)
        elif word == "flags":
            flags = text.split()
        elif word == "session":
            session = text
        elif word == "query":
            new = subprocess.check_output(
                ["qopt-opt", "-x", "sql", "-pass=describe-prune", "-always",
                 f"-schema={schema}", f"-meta=postgresql:///{database}",
                 *flags, "-e", text.strip()], text=True).strip()
            print(new)
            if answer(text) != answer(new):
                sys.exit(f"the answers differ in this case:\n{case}\n{new}")
    connection.close()


def main(database: str, schema: str, cases: str) -> None:
    server, copy = connect("postgres").cursor(), database + "_copy"
    for case in pathlib.Path(cases).read_text().split("\n\n"):
        server.execute(f"DROP DATABASE IF EXISTS {copy}")
        server.execute(f"CREATE DATABASE {copy} TEMPLATE {database}")
        run_case(copy, schema, case)


if __name__ == "__main__":
    main(*sys.argv[1:])
