SELECT code, speed, NULL AS nil, 'a	b' AS tab FROM port_kind ORDER BY speed;
-- CHECK:      code speed nil tab
-- CHECK-NEXT: rj45 1 NULL a\tb
-- CHECK-NEXT: o'clock */ 10 NULL a\tb
-- CHECK-EMPTY:
SELECT count(*) AS n FROM port WHERE id > $1 AND kind = $2
-- CHECK-NEXT: n
-- CHECK-NEXT: 1
