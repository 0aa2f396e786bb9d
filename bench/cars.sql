-- Queries on the database of examples/cars.py. The first six were chosen to
-- show the method; on the last three there is nothing to gain.

-- red subpart (the paper's query)
SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM part c JOIN prop p ON
p.part_id = c.id JOIN prop_type t ON t.id = p.meta_id WHERE c.parent_id = x.id
AND t.name = 'color' AND p.value = 'red');

-- turbo boost
SELECT car.id FROM part car WHERE EXISTS (SELECT 1 FROM part e JOIN part u ON
u.parent_id = e.id JOIN prop p ON p.part_id = u.id JOIN prop_type t ON t.id =
p.meta_id WHERE e.parent_id = car.id AND t.name = 'boost' AND p.value = 'v7');

-- red body, sliding roof
SELECT b.id FROM part b JOIN prop c ON c.part_id = b.id JOIN prop_type ct ON
ct.id = c.meta_id JOIN prop r ON r.part_id = b.id JOIN prop_type rt ON rt.id =
r.meta_id WHERE ct.name = 'color' AND c.value = 'red' AND rt.name =
'sliding_roof' AND r.value = 'yes';

-- tow bar suppliers
SELECT p.value, count(*) AS n FROM part h JOIN prop p ON p.part_id = h.id JOIN
prop_type t ON t.id = p.meta_id WHERE t.name = 'supplier' AND EXISTS (SELECT 1
FROM part c JOIN part_type ct ON ct.id = c.meta_id WHERE c.parent_id = h.id AND
ct.category = 'tow_bar') GROUP BY p.value;

-- recall at any depth
WITH RECURSIVE tree(car, id) AS (SELECT id, id FROM part WHERE parent_id IS
NULL UNION ALL SELECT tree.car, c.id FROM tree JOIN part c ON c.parent_id =
tree.id) SELECT DISTINCT tree.car FROM tree JOIN prop p ON p.part_id = tree.id
JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'firmware' AND p.value =
'v3';

-- sensor, not some firmware
SELECT h.id FROM part h WHERE EXISTS (SELECT 1 FROM part s JOIN part_type st ON
st.id = s.meta_id WHERE s.parent_id = h.id AND st.category = 'sensor') AND NOT
EXISTS (SELECT 1 FROM part s JOIN prop p ON p.part_id = s.id JOIN prop_type t
ON t.id = p.meta_id WHERE s.parent_id = h.id AND t.name = 'firmware' AND
p.value = 'v1');

-- count of a common property
SELECT count(*) AS n FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type
t ON t.id = p.meta_id WHERE t.name = 'batch';

-- count by category
SELECT t.category, count(*) AS n FROM part x JOIN part_type t ON t.id =
x.meta_id GROUP BY t.category;

-- children of one part
SELECT c.id, t.name FROM part c JOIN part_type t ON t.id = c.meta_id WHERE
c.parent_id = 1;
