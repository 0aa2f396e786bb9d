-- Its table of types takes for ever to read.
CREATE VIEW port_kind AS
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT (i + 1) % 9 FROM n)
  SELECT CAST('rj45' AS TEXT) AS code, max(i) AS speed FROM n;
CREATE TABLE port (id INTEGER PRIMARY KEY, kind TEXT);
