-- A small database for examples/fleet.odl.
CREATE TABLE family (id INTEGER PRIMARY KEY, name TEXT, level INTEGER);
CREATE TABLE family_holds (outer_id INTEGER, inner_id INTEGER);
CREATE TABLE part_type (id INTEGER PRIMARY KEY, family_id INTEGER NOT NULL REFERENCES family(id), name TEXT,
  weight DOUBLE PRECISION);
CREATE TABLE design (source_id INTEGER, label TEXT, target_id INTEGER);
CREATE TABLE part (id INTEGER PRIMARY KEY, meta_id INTEGER NOT NULL REFERENCES part_type(id), serial TEXT);
CREATE TABLE assembly (whole_id INTEGER, fitted TEXT, operator TEXT, part_id INTEGER);
CREATE TABLE vehicle (id INTEGER PRIMARY KEY, plate TEXT);
INSERT INTO family VALUES (1, 'car', 3), (2, 'truck', 3), (3, 'engine', 2), (4, 'bolt', 1);
INSERT INTO family_holds VALUES (1, 3), (2, 3), (1, 4), (3, 4), (3, 4);
INSERT INTO part_type VALUES (1, 1, 'M1', 1200), (2, 2, 'T9', 7000), (3, 3, 'V6', 150), (4, 3, 'V12', 400),
  (5, 4, 'M8', 0.5);
INSERT INTO design VALUES (1, 'part', 3), (2, 'part', 4), (1, 'part', 5), (3, 'part', 5), (4, 'replaces', 3),
  (5, 'replaces', 1);
INSERT INTO part VALUES (10, 1, 'c1'), (11, 1, 'c2'), (12, 2, 't1'), (20, 3, 'e1'), (21, 4, NULL), (30, 5, 'b1'),
  (31, 5, 'b2');
INSERT INTO assembly VALUES (10, '2001-01-01', 'ann', 20), (10, '2001-02-01', 'bob', 20), (10, '2001-01-02', 'ann', 30),
  (12, '2001-03-01', 'bob', 21), (20, '2000-12-01', 'cy', 31), (11, '2001-04-01', 'cy', NULL);
INSERT INTO vehicle VALUES (10, 'W-1'), (11, NULL), (12, 'W-3');
