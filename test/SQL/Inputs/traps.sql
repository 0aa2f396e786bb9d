-- Queries that a careless rewrite gets wrong on partial.sql, in every dialect.

-- Rows that are not described (parts 30, 32 and 40) must stay, and so must what is reached through them.
SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM part c JOIN prop p ON p.part_id = c.id JOIN prop_type t ON t.id = p.meta_id WHERE c.parent_id = x.id AND t.name = 'color');
SELECT x.id FROM part x JOIN part_type xt ON xt.id = x.meta_id JOIN part c ON c.parent_id = x.id JOIN prop p ON p.part_id = c.id JOIN prop_type t ON t.id = p.meta_id WHERE xt.category = 'engine' AND t.name = 'color';
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id;

-- Bags and columns.
SELECT x.id FROM part x JOIN part c ON c.parent_id = x.id JOIN part_type t ON t.id = c.meta_id WHERE t.category = 'car_body';
SELECT x.id FROM part x JOIN part_type_part e ON e.parent_id = x.meta_id WHERE e.child_id = 2;
SELECT * FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name IN ('weight', 'color') ORDER BY t.name DESC, p.id;
SELECT count(*) FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'colour';
SELECT t.name, max(p.value) FROM prop p JOIN prop_type t ON t.id = p.meta_id JOIN part x ON x.id = p.part_id JOIN part_type xt ON xt.id = x.meta_id WHERE xt.category = 'car' AND t.name = 'color' GROUP BY t.name;

-- Negation and outer joins.
SELECT x.id FROM part x WHERE NOT EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND t.name = 'color' AND p.value = 'red');
SELECT x.id FROM part x WHERE x.id NOT IN (SELECT c.parent_id FROM part c JOIN part_type t ON t.id = c.meta_id WHERE t.category = 'car');
SELECT x.id FROM part x WHERE NOT EXISTS (SELECT 1 FROM part c JOIN part_type t ON t.id = c.meta_id WHERE c.parent_id = x.id AND t.category = 'car');
SELECT id FROM part EXCEPT SELECT p.part_id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color' AND p.value = 'red';
SELECT x.id, p.value FROM part x LEFT JOIN (prop p JOIN prop_type t ON t.id = p.meta_id AND t.name = 'color') ON p.part_id = x.id;
SELECT p.id FROM prop p LEFT JOIN prop_type t ON t.id = p.meta_id AND t.name = 'color' WHERE t.id IS NULL;
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE NOT (t.category = 'car');
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE t.category IS NULL;
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'engine_id' OR p.value = 'blue';
SELECT x.id, EXISTS (SELECT 1 FROM part c JOIN part_type t ON t.id = c.meta_id WHERE c.parent_id = x.id AND t.category = 'car') AS odd FROM part x;
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE t.category = 'car_body' AND x.id NOT IN (SELECT c.parent_id FROM part c);

-- Barriers.
SELECT x.id FROM (SELECT * FROM part ORDER BY id LIMIT 3) x JOIN part_type t ON t.id = x.meta_id WHERE t.category = 'engine';
SELECT x.id, x.n FROM (SELECT id, meta_id, row_number() OVER (ORDER BY id) AS n FROM part) x JOIN part_type t ON t.id = x.meta_id WHERE t.category = 'engine';
WITH RECURSIVE tree(id) AS (SELECT 10 UNION ALL SELECT c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT (SELECT count(*) FROM tree) AS n, x.id FROM tree JOIN part x ON x.id = tree.id JOIN part_type t ON t.id = x.meta_id WHERE t.category = 'engine';

-- The engine's own rules for text, and names.
SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'Weight';
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE t.name = '7';
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE t.name LIKE 'o''neil%';
SELECT "x".ID FROM Part "x" /* JOIN nothing */ JOIN "part_type" "t" ON t.ID = x.Meta_Id WHERE category = 'engine';
WITH part_type AS (SELECT 2 AS id, 'engine' AS category) SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id WHERE t.category = 'engine';
SELECT x.id FROM part x JOIN part_type t ON t.id = x.id - 9 WHERE t.category = 'engine';
