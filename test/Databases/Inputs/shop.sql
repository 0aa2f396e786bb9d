-- Loads on all three engines. Only some of its references are declared. The
-- checks are on what `qopt-meta infer` prints.
CREATE TABLE device_types (id INTEGER PRIMARY KEY, model TEXT);
CREATE TABLE port_kind (code TEXT NOT NULL PRIMARY KEY, speed INTEGER);
CREATE TABLE colour (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE port_template (
  device_type_id INTEGER REFERENCES device_types(id),
  kind TEXT REFERENCES port_kind(code));
CREATE TABLE device (id INTEGER PRIMARY KEY, device_type_id INTEGER NOT NULL,
  vendor_country TEXT, vendor_code TEXT, colour_id INTEGER);
-- CHECK:      class Device table device key id
-- CHECK-NEXT:   // Found by its name
-- CHECK-NEXT:   always described by DeviceTypes as device_type via device_type_id
-- CHECK-NEXT:   // Found by its name
-- CHECK-NEXT:   // NULL in 1 row.
-- CHECK-NEXT:   partly described by Vendor as vendor via (vendor_country, vendor_code)
-- CHECK:        // Not simulated by port_template(device_type_id, kind), which misses 1 pair, such as
-- CHECK-NEXT:   //   device(id=3) -> port(id=3) needs device_types(id=2) -> port_kind(code='rj45')
-- CHECK-NEXT:   relationship set<Port> port via port(device_id, id)
-- CHECK-NEXT:     observed using (device_type, meta) {
-- CHECK-NEXT:       (1, "o'clock */"), (1, "rj45"), (2, "rj45")
-- CHECK:        // Not a link: device(colour_id) -> colour(id) finds no match for 2 rows, such as
-- CHECK-NEXT:   //   device(id=2, colour_id=7)
CREATE TABLE port (id INTEGER PRIMARY KEY,
  device_id INTEGER NOT NULL REFERENCES device(id),
  kind TEXT NOT NULL REFERENCES port_kind(code), "order" TEXT);
-- CHECK:      class Port table port key id
-- CHECK-NEXT:   always described by PortKind as meta via kind
-- CHECK-NEXT:   attribute string `order`;
CREATE TABLE vendor (country TEXT, code TEXT, name TEXT,
  PRIMARY KEY (country, code));
-- CHECK:      class Vendor table vendor key (country, code)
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
