-- Beside genes.sql: what only SQLite allows.
CREATE TABLE label (gene TEXT, word TEXT COLLATE NOCASE);
INSERT INTO label VALUES ('01', 'x'), ('2', 'X');
CREATE VIEW renamed (g, t) AS SELECT * FROM (SELECT gene, term FROM role UNION SELECT gene, term FROM place);
CREATE VIEW listed (g, t) AS SELECT gene, term FROM role UNION ALL SELECT id, word FROM gene, label;
CREATE VIEW shouted AS SELECT GENE FROM role UNION SELECT gene FROM place;
CREATE VIEW quoted AS SELECT gene, "name" AS word FROM role UNION SELECT gene, 'x' FROM place;
