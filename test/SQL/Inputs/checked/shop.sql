CREATE TABLE kind (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE model (ns TEXT, code TEXT, size INTEGER, UNIQUE (ns, code));
CREATE TABLE day (day DATE PRIMARY KEY, name TEXT);
CREATE TABLE customer (id INTEGER PRIMARY KEY, country TEXT);
CREATE TABLE item (id INTEGER PRIMARY KEY, kind_id INTEGER NOT NULL,
  ns TEXT NOT NULL, code TEXT NOT NULL, day DATE NOT NULL,
  customer_id INTEGER NOT NULL);
CREATE INDEX item_kind ON item (kind_id);
INSERT INTO kind VALUES (1, 'one'), (2, 'two'), (3, 'two'), (4, 'other');
INSERT INTO kind WITH RECURSIVE n(i) AS (SELECT 10 UNION ALL
  SELECT i + 1 FROM n WHERE i < 40) SELECT i, 'many' FROM n;
INSERT INTO model VALUES ('a', 'x', 1), ('a', 'it''s', 1), ('b', 'x', 2),
  ('c', NULL, 1);
INSERT INTO day VALUES ('2024-01-01', 'holiday'), ('2024-01-02', 'workday');
INSERT INTO customer VALUES (1, 'NL'), (2, 'DE');
INSERT INTO item VALUES (1, 1, 'a', 'x', '2024-01-01', 1),
  (2, 3, 'a', 'it''s', '2024-01-02', 2), (3, 40, 'b', 'x', '2024-01-02', 2),
  (4, 4, 'b', 'x', '2024-01-01', 1);
