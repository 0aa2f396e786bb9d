-- Genes and what is known of them, for the filters that are carried. It has the
-- rows that a careless filter loses: NULL keys, and keys that match nothing.
CREATE TABLE gene (id INTEGER PRIMARY KEY, name TEXT, size INTEGER);
CREATE TABLE paper (gene INTEGER, year INTEGER, score DOUBLE PRECISION);
CREATE TABLE role (gene INTEGER, term TEXT);
CREATE TABLE place (gene INTEGER, term TEXT);
INSERT INTO gene VALUES (1, 'a', 10), (2, 'b', 20), (3, 'a', NULL), (4, NULL, 5);
INSERT INTO paper VALUES (1, 2001, 0.1), (1, 2002, 0.2), (2, 2001, 0.3),
  (NULL, 2003, 0.4), (9, 2001, 0.5);
INSERT INTO role VALUES (1, 'x'), (1, 'x'), (2, 'y'), (NULL, 'x'), (9, 'z');
INSERT INTO place VALUES (1, 'x'), (3, 'y'), (4, NULL);
CREATE VIEW terms AS
  SELECT gene, term, 'role' AS kind FROM role -- what it does
  UNION SELECT gene, term, 'place' FROM place;
