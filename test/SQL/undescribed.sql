-- Where links may be NULL or dangle, only a row that the query joins with its
-- meta table is known to be described (correctness.md, "Undescribed rows").
--
-- DEFINE: %{flags} = %schema -pass=introduce-restrictions -always -verify-each
-- RUN: qopt-opt %{flags} -meta=%partial -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY
-- RUN: qopt-run %{flags} -data=%partial -compare %s

SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id WHERE p.meta_id IN (1) /* qopt: holds while the meta tables are unchanged */ AND t.name = 'color';
-- WHY: did not restrict 'x': its link 'meta' may be NULL or dangle
SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE t.name = 'color';
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE x.meta_id IN (2) /* qopt: holds while the meta tables are unchanged */ AND p.meta_id IN (1) AND t.name = 'color';

-- Nothing follows through c, so engine 13 stays: its child 32 has a color.
SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id JOIN part c ON c.parent_id = x.id JOIN prop p ON p.part_id = c.id JOIN prop_type k ON k.id = p.meta_id WHERE k.name = 'color';
-- CHECK: SELECT x.id FROM part x JOIN part_type t ON t.id = x.meta_id JOIN part c ON c.parent_id = x.id JOIN prop p ON p.part_id = c.id JOIN prop_type k ON k.id = p.meta_id WHERE x.meta_id IN (1, 2, 3, 4, 5, 6) /* qopt: holds while the meta tables are unchanged */ AND p.meta_id IN (1) AND k.name = 'color';
