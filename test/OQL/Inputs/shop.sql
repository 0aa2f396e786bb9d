-- A small database for shop.odl. Items 5 and 6 have no kind.
CREATE TABLE kind (id INTEGER PRIMARY KEY, name TEXT, size TEXT, weight DOUBLE PRECISION, code BIGINT);
CREATE TABLE kind_holds (outer_id INTEGER, inner_id INTEGER);
CREATE TABLE item (id INTEGER PRIMARY KEY, kind_id INTEGER, tag TEXT, made DATE, inside_id INTEGER, next_id INTEGER,
  previous_id INTEGER);
CREATE TABLE gift (id INTEGER PRIMARY KEY);
CREATE TABLE mark (item_id INTEGER, mark INTEGER);
INSERT INTO kind VALUES (1, 'box', 'large', 9, 1), (2, 'pin', 'small', 0.1, 2), (3, 'bag', 'medium', 2, 5000000000),
  (4, NULL, NULL, NULL, NULL);
INSERT INTO kind_holds VALUES (1, 2), (1, 3);
INSERT INTO item VALUES (1, 1, 'a', '2001-02-03', NULL, 2, NULL), (2, 2, 'b', '2002-01-01', 1, NULL, 3),
  (3, 3, NULL, NULL, 1, NULL, NULL), (4, 4, NULL, NULL, NULL, NULL, NULL), (5, NULL, 'e', NULL, 3, NULL, NULL),
  (6, 99, 'f', NULL, NULL, NULL, NULL), (7, 2, 'g', NULL, 6, NULL, NULL);
INSERT INTO gift VALUES (2);
INSERT INTO mark VALUES (1, 5), (1, 5), (1, 6);
