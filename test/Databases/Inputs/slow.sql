-- The condition in slow-ports.sql takes many seconds on this table of types.
CREATE TABLE port_kind AS
  SELECT repeat('a', 200) || i AS code, i AS speed
  FROM generate_series(1, 100000) AS n(i);
CREATE TABLE port (id INTEGER PRIMARY KEY, kind TEXT);
