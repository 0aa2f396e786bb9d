-- Keys stop matching, and others come that no query asks for.
UPDATE kind SET name = 'gone' WHERE id IN (1, 3, 40);
UPDATE model SET size = 9 WHERE code = 'x';
UPDATE day SET name = 'workday';
UPDATE customer SET country = 'DE';
INSERT INTO kind VALUES (5, 'new');
