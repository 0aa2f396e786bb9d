"""Loads the output of TPC's generators into each engine, for tpc.py."""
import csv
import dataclasses
import datetime
import os
import pathlib
import re
import sqlite3
import subprocess

# TPC-H's DDL has no keys. These are those of clause 1.4.2 of its standard.
TPCH_KEYS = {
    "nation": "n_nationkey", "region": "r_regionkey", "part": "p_partkey",
    "supplier": "s_suppkey", "partsupp": "ps_partkey, ps_suppkey",
    "customer": "c_custkey", "orders": "o_orderkey",
    "lineitem": "l_orderkey, l_linenumber"}
TPCH_INDEXES = [("lineitem", "l_partkey, l_suppkey"), ("orders", "o_custkey"),
                ("lineitem", "l_suppkey"), ("partsupp", "ps_suppkey")]
# A fact of TPC-DS is kept or dropped by this column, so that a sale stays
# with its return. Its first column is its date.
FACT_NUMBER = re.compile(r"\w+_(ticket|order)_number|inv_item_sk")
# The date keys of TPC-DS are Julian days, and its sales span 1998 to 2002.
FIRST_DAY, LAST_DAY, DAYS_IN_PARTITION = 2450815, 2452700, 61


@dataclasses.dataclass
class Table:
    name: str
    columns: list[str]
    key: str

    def find_fact_number(self) -> int | None:
        return next((at for at, column in enumerate(self.columns)
                     if FACT_NUMBER.match(column)), None)

    def create(self, with_key: bool) -> str:
        key = [f"PRIMARY KEY ({self.key})"] if with_key else []
        return f"CREATE TABLE {self.name} ({', '.join(self.columns + key)})"


def read_tables(ddl: pathlib.Path) -> list[Table]:
    text = re.sub(r"--.*", "", ddl.read_text(errors="replace").lower())
    tables = []
    for name, body in re.findall(r"create table (\w+)\s*\((.*?)\);", text,
                                 re.S):
        body, _, key = body.partition("primary key")
        key = TPCH_KEYS.get(name, "") if not key else key.strip("() \r\n")
        columns = [" ".join(each.split())
                   for each in re.split(r",(?!\d)", body) if each.strip()]
        if key:
            tables.append(Table(name, columns, key))
    return tables


def thin_out(table: Table, data: pathlib.Path, every: int,
             target: pathlib.Path) -> None:
    """Writes the rows that are kept, in UTF-8."""
    at = table.find_fact_number()
    source = next(data.glob(table.name + ".*"))
    with open(source, encoding="latin-1") as rows, \
            open(target, "w", encoding="utf-8") as kept:
        for row in rows:
            if at is None or int(row.split("|", at + 1)[at]) % every == 0:
                kept.write(row)


def list_indexes(tables: list[Table]) -> str:
    names = {table.name for table in tables}
    return "".join(f"CREATE INDEX index{number} ON {name} ({columns});\n"
                   for number, (name, columns) in enumerate(TPCH_INDEXES)
                   if name in names)


def load_sqlite(path: pathlib.Path, tables: list[Table],
                rows: pathlib.Path) -> None:
    connection = sqlite3.connect(path)
    connection.executescript("PRAGMA synchronous = off; "
                             "PRAGMA cache_size = -500000")
    for table in tables:
        connection.execute(table.create(with_key=True))
        marks = ", ".join(["nullif(?, '')"] * len(table.columns))
        with open(rows / table.name, encoding="utf-8") as file:
            connection.executemany(
                f"INSERT INTO {table.name} VALUES ({marks})",
                csv.reader(file, delimiter="|", quoting=csv.QUOTE_NONE))
    connection.executescript(list_indexes(tables) + "ANALYZE")
    connection.close()


def load_duckdb(path: pathlib.Path, tables: list[Table],
                rows: pathlib.Path) -> None:
    """DuckDB joins by hashing, so only the small tables get their keys."""
    script = "".join(
        f"{table.create(with_key=',' not in table.key)}; COPY {table.name} "
        f"FROM '{rows / table.name}' (DELIMITER '|', HEADER false);\n"
        for table in tables)
    subprocess.run([os.environ["QOPT_DUCKDB_SHELL"], "-init", os.devnull,
                    "-bail", path], input=script.encode(), check=True)


def write_postgres_script(tables: list[Table], rows: pathlib.Path,
                          partitioned: bool) -> str:
    script = ""
    for table in tables:
        name = table.name
        is_split = partitioned and table.find_fact_number() is not None
        script += table.create(with_key=False)
        if is_split:
            script += (f" PARTITION BY RANGE ({table.columns[0].split()[0]});"
                       f"CREATE TABLE {name}_rest PARTITION OF {name} DEFAULT")
            for day in range(FIRST_DAY, LAST_DAY, DAYS_IN_PARTITION):
                script += (f";CREATE TABLE {name}_{day} PARTITION OF {name} "
                           f"FOR VALUES FROM ({day}) "
                           f"TO ({day + DAYS_IN_PARTITION})")
        script += (f";\n\\copy {name} FROM '{rows / name}' "
                   "(DELIMITER '|', NULL '')\n")
        # A key of a partitioned table would have to hold the date.
        script += (f"CREATE INDEX ON {name} ({table.key});\n" if is_split else
                   f"ALTER TABLE {name} ADD PRIMARY KEY ({table.key});\n")
    return script + list_indexes(tables) + "VACUUM ANALYZE;\n"


def add_to_date(found: re.Match[str]) -> str:
    day = datetime.date(*map(int, found["day"].split("-")))
    amount = int(found["sign"] + found["amount"]) if found["sign"] else 0
    unit = found["unit"] or "day"
    if unit == "day":
        return f"date '{day + datetime.timedelta(amount)}'"
    years, month = divmod(day.month - 1 + amount * (12 if unit == "year"
                                                    else 1), 12)
    return f"date '{day.replace(day.year + years, month + 1)}'"


def translate(text: str, engine: str) -> list[str]:
    """The statements of a file from qgen or dsqgen, as the engine takes them.

    Arithmetic on literal dates is done here, since each spells it otherwise.
    """
    text = re.sub(r"--.*|limit -1;", "", text)
    text = re.sub(r";\s*limit", " limit", text)
    text = re.sub(r"(?s)create view (\w+ \(.*?\)) as(.*?);(.*)drop view.*",
                  r"with \1 as (\2)\3", text)
    text = re.sub(r"(?i)cast ?\(\s*('[\d-]+') as date\)", r"date \1", text)
    text = re.sub(
        r"date '(?P<day>[\d-]+)'(\s*(?P<sign>[-+])\s*(interval ')?"
        r"(?P<amount>\d+)'?\s+(?P<unit>day|month|year)s?( \(3\))?)?",
        add_to_date, text)
    # DuckDB takes these for keywords.
    text = re.sub(r"(?<=\)) (returns|at)\b", r' "\1"', text)
    if engine == "sqlite":
        text = re.sub(r"date ('[\d-]+')", r"\1", text)
        text = re.sub(r"cast\((\w+) as date\)", r"\1", text)
        text = re.sub(r"extract\(year from (\w+)\)",
                      r"cast(substr(\1, 1, 4) as integer)", text)
        text = re.sub(r"substring\((\w+) from (\d) for (\d)\)",
                      r"substr(\1, \2, \3)", text)
    return [each.strip() for each in text.split(";") if each.strip()]
