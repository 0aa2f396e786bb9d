SELECT p.id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color'
SELECT count(*) FROM prop p, prop_type t WHERE t.id = p.meta_id AND t.name = 'colour'
SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM part c JOIN part_type t ON t.id = c.meta_id WHERE c.parent_id = x.id AND t.category = 'turbo')
WITH RECURSIVE tree(id) AS (SELECT id FROM part WHERE parent_id IS NULL UNION ALL SELECT c.id FROM tree JOIN part c ON c.parent_id = tree.id) SELECT p.value FROM tree JOIN prop p ON p.part_id = tree.id JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'boost'
SELECT FROM WHERE (
