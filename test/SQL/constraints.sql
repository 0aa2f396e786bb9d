-- With no database, the constraints are all there is to go by.
--
-- DEFINE: %{flags} = %schema -pass=describe-prune -always -verify-each
-- RUN: qopt-opt %{flags} -explain %s 2>%t.err | %check
-- RUN: grep -E ': (remark|warning): ' %t.err | FileCheck %s --check-prefix=WHY

SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE t.name = 'color';
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id JOIN part_type u ON u.id = x.meta_id WHERE u.category = 'car_body' AND t.name = 'color';
-- WHY: the constraint 'only_bodies_have_color' gives u.category = "car_body"

-- Nothing says that x's link is total.
SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
-- CHECK: SELECT x.id FROM part x JOIN prop p ON p.part_id = x.id JOIN prop_type t ON t.id = p.meta_id WHERE t.name = 'color';
