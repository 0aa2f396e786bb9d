-- Plainer queries on the same database, not chosen to show the method.

-- engines with a battery
SELECT e.id FROM part e JOIN part b ON b.parent_id = e.id JOIN part_type t ON
t.id = b.meta_id WHERE t.category = 'battery';

-- suppliers of doors
SELECT p.value, count(*) AS n FROM part d JOIN part_type dt ON dt.id =
d.meta_id JOIN prop p ON p.part_id = d.id JOIN prop_type t ON t.id = p.meta_id
WHERE dt.category = 'door' AND t.name = 'supplier' GROUP BY p.value;

-- parts of one model
SELECT x.id, p.value FROM part x, part_type t, prop p WHERE t.id = x.meta_id
AND p.part_id = x.id AND t.name LIKE '%m17';

-- heated seats, by IN
SELECT count(*) AS n FROM part s WHERE s.id IN (SELECT h.parent_id FROM part h
WHERE h.meta_id IN (SELECT id FROM part_type WHERE category = 'heater'));

-- capacity or boost
SELECT x.parent_id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t
ON t.id = p.meta_id WHERE t.name IN ('capacity', 'boost') AND p.value = 'v9';

-- all but cars
SELECT count(*) AS n FROM part x JOIN part c ON c.parent_id = x.id JOIN
part_type t ON t.id = x.meta_id WHERE t.category <> 'car';
