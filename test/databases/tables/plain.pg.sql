-- Two ordinary tables.
CREATE TABLE members (id int PRIMARY KEY, login text, password text);
INSERT INTO members SELECT g, 'user' || g, md5('pw') FROM generate_series(1, 5) g;
CREATE TABLE products (id int PRIMARY KEY);
