SELECT code, speed, NULL AS nil, 'a	b' AS tab FROM port_kind ORDER BY speed;
SELECT count(*) AS n FROM port WHERE id > $1 AND kind = $2
