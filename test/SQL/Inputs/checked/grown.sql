-- Each query gains a key, and no row is left that has one of its old keys.
INSERT INTO kind VALUES (5, 'one'), (6, 'two'), (7, 'many');
INSERT INTO model VALUES ('z', 'z', 1);
INSERT INTO day VALUES ('2024-05-01', 'holiday');
INSERT INTO customer VALUES (3, 'NL'), (4, 'FR');
DELETE FROM item;
INSERT INTO item VALUES (5, 5, 'z', 'z', '2024-05-01', 3),
  (6, 6, 'z', 'z', '2024-05-01', 4), (7, 7, 'z', 'z', '2024-05-01', 4);
