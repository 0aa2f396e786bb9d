CREATE TABLE part_type (id INTEGER PRIMARY KEY, name TEXT, category TEXT);
CREATE TABLE prop_type (id INTEGER PRIMARY KEY, name TEXT UNIQUE);
CREATE TABLE part_type_part (parent_id INTEGER, child_id INTEGER);
CREATE TABLE part_type_prop (part_type_id INTEGER, prop_type_id INTEGER);
CREATE TABLE part (id INTEGER NOT NULL PRIMARY KEY,
  meta_id INTEGER NOT NULL REFERENCES part_type (id), parent_id INTEGER);
CREATE TABLE prop (id INTEGER NOT NULL PRIMARY KEY,
  meta_id INTEGER NOT NULL REFERENCES prop_type (id), part_id INTEGER,
  value TEXT);
INSERT INTO part_type VALUES (1, 'M1', 'car'), (2, 'body', 'car_body'),
  (3, 'V6', 'engine'), (4, 'T1', 'turbo'), (5, 'M2', 'car'), (6, 'R4', 'engine');
INSERT INTO prop_type VALUES (1, 'color'), (2, 'boost'), (3, 'weight');
INSERT INTO part_type_part VALUES (1, 2), (1, 3), (3, 4), (5, 2), (5, 6);
INSERT INTO part_type_prop VALUES (2, 1), (4, 2), (2, 3), (3, 3), (6, 3);
INSERT INTO part VALUES (10, 1, NULL), (11, 2, 10), (12, 3, 10), (13, 4, 12),
  (20, 5, NULL), (21, 2, 20), (22, 6, 20);
INSERT INTO prop VALUES (1, 1, 11, 'red'), (2, 1, 21, 'blue'), (3, 2, 13, '2'),
  (4, 3, 11, '300'), (5, 3, 12, '120'), (6, 3, 22, '90');
