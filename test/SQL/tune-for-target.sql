-- EXISTS becomes IN only where NULL and false act alike, and nothing else ties
-- the subquery to the outside.
--
-- DEFINE: %{flags} = %schema -pass=tune-for-target -always -verify-each
-- RUN: qopt-opt %{flags} -meta=%total -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%total -compare %s

SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND t.name = 'color');
-- CHECK: SELECT x.id FROM part x WHERE x.id IN (SELECT p.part_id FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color');
-- WHY: respelled this EXISTS as an IN
select x.id from part x where x.id > 0 and exists(select * from prop p JOIN prop_type t ON t.id = p.meta_id and x.id = part_id where t.name = 'color' limit 1);
-- CHECK: select x.id from part x where x.id > 0 and x.id in (select p.part_id from prop p JOIN prop_type t ON t.id = p.meta_id where t.name = 'color');
SELECT x.id FROM part x WHERE NOT EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.id = x.parent_id AND t.name = 'color');
-- CHECK: SELECT x.id FROM part x WHERE NOT EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.id = x.parent_id AND t.name = 'color');
SELECT x.id, EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.id = x.parent_id AND t.name = 'color') AS odd FROM part x;
-- CHECK: SELECT x.id, EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.id = x.parent_id AND t.name = 'color') AS odd FROM part x;
SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND p.id < x.id AND t.name = 'color');
-- CHECK: SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND p.id < x.id AND t.name = 'color');
SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND t.name = 'color' LIMIT 1 OFFSET 1);
-- CHECK: SELECT x.id FROM part x WHERE EXISTS (SELECT 1 FROM prop p JOIN prop_type t ON t.id = p.meta_id WHERE p.part_id = x.id AND t.name = 'color' LIMIT 1 OFFSET 1);
