-- Loads on all three engines. Only some of its references are declared.
CREATE TABLE vendor (country TEXT, code TEXT, name TEXT,
  PRIMARY KEY (country, code));
CREATE TABLE device_types (id INTEGER PRIMARY KEY, model TEXT);
CREATE TABLE port_kind (code TEXT NOT NULL PRIMARY KEY, speed INTEGER);
CREATE TABLE colour (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE port_template (
  device_type_id INTEGER REFERENCES device_types(id),
  kind TEXT REFERENCES port_kind(code));
CREATE TABLE device (id INTEGER PRIMARY KEY, device_type_id INTEGER NOT NULL,
  vendor_country TEXT, vendor_code TEXT, colour_id INTEGER);
CREATE TABLE port (id INTEGER PRIMARY KEY,
  device_id INTEGER NOT NULL REFERENCES device(id),
  kind TEXT NOT NULL REFERENCES port_kind(code), "order" TEXT);
INSERT INTO vendor VALUES ('de', 'a', 'Abel'), ('fr', 'a', 'Aube');
INSERT INTO device_types VALUES (1, 'switch'), (2, 'server');
INSERT INTO port_kind VALUES ('rj45', 1), ('o''clock */', 10);
INSERT INTO colour VALUES (1, 'red');
INSERT INTO port_template VALUES (1, 'rj45'), (1, 'o''clock */');
INSERT INTO device VALUES (1, 1, 'de', 'a', 1), (2, 1, 'de', 'a', 7),
  (3, 2, 'fr', 'a', 7), (4, 2, NULL, NULL, NULL);
-- No template allows the server's port.
INSERT INTO port VALUES (1, 1, 'rj45', 'x'), (2, 2, 'o''clock */', NULL),
  (3, 3, 'rj45', 'z');
