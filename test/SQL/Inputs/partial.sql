-- The tables of examples/cars.odl, with what real data has: NULL and dangling
-- links, NULL attributes, a collation, repeated rows. Every row that is
-- described keeps the homomorphism.
CREATE TABLE part_type (id INTEGER PRIMARY KEY, name TEXT, category TEXT);
CREATE TABLE prop_type (id INTEGER PRIMARY KEY, name TEXT COLLATE NOCASE);
CREATE TABLE part_type_part (parent_id INTEGER, child_id INTEGER);
CREATE TABLE part_type_prop (part_type_id INTEGER, prop_type_id INTEGER);
CREATE TABLE part (id INTEGER PRIMARY KEY, meta_id INTEGER, parent_id INTEGER);
CREATE TABLE prop (id INTEGER PRIMARY KEY, meta_id INTEGER, part_id INTEGER, value TEXT);
INSERT INTO part_type VALUES (1, 'M1', 'car'), (2, 'body', 'car_body'), (3, 'engine', 'engine'), (4, 'O''Neil rack', NULL),
  (5, '7', 'engine'), (6, 'M2', 'car');
INSERT INTO prop_type VALUES (1, 'color'), (2, 'engine_id'), (3, 'weight'), (4, 'WEIGHT'), (5, NULL);
INSERT INTO part_type_part VALUES (1, 2), (1, 2), (1, 3), (2, 4), (4, 4), (6, 5), (6, 2);
INSERT INTO part_type_prop VALUES (2, 1), (3, 2), (5, 2), (2, 3), (3, 4), (4, 5);
INSERT INTO part VALUES (10, 1, NULL), (11, 2, 10), (12, 2, 10), (13, 3, 10), (14, 4, 11), (15, 4, 14), (20, 6, NULL),
  (21, 5, 20), (30, NULL, NULL), (31, 2, 30), (32, NULL, 13), (40, 99, NULL), (41, 2, 40);
INSERT INTO prop VALUES (1, 1, 11, 'red'), (2, 1, 12, 'red'), (3, 2, 13, 'e1'), (4, 3, 11, '300'), (5, 4, 13, '120'),
  (6, 5, 14, NULL), (7, 2, 21, 'e2'), (8, 1, 31, 'red'), (9, 1, 32, 'red'), (10, NULL, 13, 'red'), (11, 1, 41, 'blue');
