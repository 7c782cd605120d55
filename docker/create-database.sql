-- Run once, as the volume is made. vgi-solar gets a database of its own, and is no superuser.
\getenv password VGI_SOLAR_DB_PASSWORD
CREATE ROLE vgi_solar LOGIN PASSWORD :'password';
CREATE DATABASE vgi_solar OWNER vgi_solar;
\connect vgi_solar
CREATE EXTENSION postgis;
