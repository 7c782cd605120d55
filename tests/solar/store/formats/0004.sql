PRAGMA application_id = 1196444487;
PRAGMA user_version = 10300;
BEGIN TRANSACTION;
CREATE TABLE area_distances (
	id INTEGER NOT NULL,
	network TEXT NOT NULL,
	group_by TEXT NOT NULL,
	month TEXT,
	sample TEXT NOT NULL,
	group_a TEXT NOT NULL,
	group_b TEXT NOT NULL,
	n_hours INTEGER NOT NULL,
	rmse DOUBLE NOT NULL,
	PRIMARY KEY (id)
);
CREATE TABLE area_scores (
	id INTEGER NOT NULL,
	area_id INTEGER NOT NULL,
	month TEXT,
	hour INTEGER,
	sample TEXT NOT NULL,
	n INTEGER NOT NULL,
	mbe DOUBLE,
	mae DOUBLE,
	rmse DOUBLE,
	nmbe DOUBLE,
	nrmse DOUBLE,
	r DOUBLE,
	mean_relative_error DOUBLE,
	rms_relative_error DOUBLE,
	PRIMARY KEY (id),
	FOREIGN KEY(area_id) REFERENCES areas (id)
);
INSERT INTO "area_scores" VALUES(1,1,NULL,NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(2,1,NULL,NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(3,1,NULL,10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(4,1,NULL,10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(5,1,NULL,11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(6,1,NULL,11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(7,1,'2021-06',NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(8,1,'2021-06',NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(9,1,'2021-06',10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(10,1,'2021-06',10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(11,1,'2021-06',11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(12,1,'2021-06',11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(13,2,NULL,NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(14,2,NULL,NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(15,2,NULL,10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(16,2,NULL,10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(17,2,NULL,11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(18,2,NULL,11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(19,2,'2021-06',NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(20,2,'2021-06',NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(21,2,'2021-06',10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(22,2,'2021-06',10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(23,2,'2021-06',11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(24,2,'2021-06',11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(25,3,NULL,NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(26,3,NULL,NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(27,3,NULL,10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(28,3,NULL,10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(29,3,NULL,11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(30,3,NULL,11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(31,3,'2021-06',NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(32,3,'2021-06',NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(33,3,'2021-06',10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(34,3,'2021-06',10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(35,3,'2021-06',11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(36,3,'2021-06',11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(37,4,NULL,NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(38,4,NULL,NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(39,4,NULL,10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(40,4,NULL,10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(41,4,NULL,11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(42,4,NULL,11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(43,4,'2021-06',NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(44,4,'2021-06',NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(45,4,'2021-06',10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(46,4,'2021-06',10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(47,4,'2021-06',11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(48,4,'2021-06',11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(49,5,NULL,NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(50,5,NULL,NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(51,5,NULL,10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(52,5,NULL,10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(53,5,NULL,11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(54,5,NULL,11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(55,5,'2021-06',NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(56,5,'2021-06',NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "area_scores" VALUES(57,5,'2021-06',10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(58,5,'2021-06',10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "area_scores" VALUES(59,5,'2021-06',11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "area_scores" VALUES(60,5,'2021-06',11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
CREATE TABLE areas (
	id INTEGER NOT NULL,
	network TEXT NOT NULL,
	group_by TEXT NOT NULL,
	group_id TEXT NOT NULL,
	group_name TEXT NOT NULL,
	n_stations INTEGER NOT NULL,
	geometry MULTIPOLYGON,
	PRIMARY KEY (id)
);
INSERT INTO "areas" VALUES(1,'n','cell','C','5°W to 0°, pixels of 4.5 to 5.0 km',1,X'47500001E61000000106000000010000000103000000010000000C0000000000000000000000000000000000454000000000000014C0000000000000454000000000000014C0657094BC3AB543409A999999999911C02A38BC2022B943406666666666660EC0FF3EE3C281BC4340CDCCCCCCCCCC08C0E23E726BD2BF434000000000000004C09770E82D1EC24340CDCCCCCCCCCCFCBF96253ACB2CC44340333333333333F3BFEFE714E467C54340000000000000E0BF726C3D4338C643400000000000000000AEF545425BC6434000000000000000000000000000004540');
INSERT INTO "areas" VALUES(2,'n','longitude','-5','5°W to 0°',1,X'47500001E61000000106000000010000000103000000010000000500000000000000000014C00000000000804340000000000000000000000000008043400000000000000000000000000000454000000000000014C0000000000000454000000000000014C00000000000804340');
INSERT INTO "areas" VALUES(3,'n','network','n','n',1,X'47500001E6100000010600000001000000010300000001000000110000009D668176870412C02F6F0ED76A3D44405BB6D61709CD11C062307F85CC4744400B24287E8CB911C0DC4603780B5444405BB6D61709CD11C0575D876A4A6044409D668176870412C08A1EF818AC6A4440377007EA945712C09274CDE49B7144400B24287E8CB912C0DC4603780B744440E0D74812841B13C09274CDE49B7144407AE1CE85916E13C08A1EF818AC6A4440BC9179E40FA613C0575D876A4A6044400B24287E8CB913C0DC4603780B544440BC9179E40FA613C062307F85CC4744407AE1CE85916E13C02F6F0ED76A3D4440E0D74812841B13C02619390B7B3644400B24287E8CB912C0DC4603780B344440377007EA945712C02619390B7B3644409D668176870412C02F6F0ED76A3D4440');
INSERT INTO "areas" VALUES(4,'n','resolution','4.5','pixels of 4.5 to 5.0 km',1,X'47500001E61000000106000000010000000103000000010000000C0000000000000000000000000000000000454000000000000014C0000000000000454000000000000014C0657094BC3AB543409A999999999911C02A38BC2022B943406666666666660EC0FF3EE3C281BC4340CDCCCCCCCCCC08C0E23E726BD2BF434000000000000004C09770E82D1EC24340CDCCCCCCCCCCFCBF96253ACB2CC44340333333333333F3BFEFE714E467C54340000000000000E0BF726C3D4338C643400000000000000000AEF545425BC6434000000000000000000000000000004540');
INSERT INTO "areas" VALUES(5,'n','subcell','C.1','5°W to 2.5°W, pixels of 4.5 to 4.75 km',1,X'47500001E61000000106000000010000000103000000010000000B000000CDCCCCCCCCCC08C0E23E726BD2BF434000000000000004C09770E82D1EC2434000000000000004C033880FECF8ED4440CDCCCCCCCCCC08C07B8670CCB2EB44406666666666660EC050C3B7B06EE844409A999999999911C040DB6AD619E5444000000000000014C03BA92F4B3BE1444000000000000014C0657094BC3AB543409A999999999911C02A38BC2022B943406666666666660EC0FF3EE3C281BC4340CDCCCCCCCCCC08C0E23E726BD2BF4340');
CREATE TABLE estimates (
	station_id INTEGER NOT NULL,
	start BIGINT NOT NULL,
	"end" BIGINT NOT NULL,
	product_id INTEGER NOT NULL,
	ghi DOUBLE NOT NULL,
	reliability DOUBLE NOT NULL,
	PRIMARY KEY (station_id, start, "end", product_id),
	FOREIGN KEY(station_id) REFERENCES station_registry (id),
	FOREIGN KEY(product_id) REFERENCES products (id)
)
 WITHOUT ROWID

;
INSERT INTO "estimates" VALUES(1,1625049900,1625050800,1,810.0,1.0);
INSERT INTO "estimates" VALUES(1,1625050800,1625051700,1,800.0,1.0);
CREATE TABLE gpkg_contents (
        table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
        description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
        srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
INSERT INTO "gpkg_contents" VALUES('stations','features','stations','Each station, its areas, its grade, and its overall errors against the satellite.','2026-12-20T21:14:21.734Z',NULL,NULL,NULL,NULL,4326);
INSERT INTO "gpkg_contents" VALUES('station_errors','features','station_errors','Scores by station, month, hour and sample.','2026-12-20T21:14:21.734Z',NULL,NULL,NULL,NULL,4326);
INSERT INTO "gpkg_contents" VALUES('area_errors','features','area_errors','Scores by network, area, month, hour and sample.','2026-12-20T21:14:21.734Z',NULL,NULL,NULL,NULL,4326);
INSERT INTO "gpkg_contents" VALUES('fences','attributes','fences','The boxplots behind the outlier flags, by network, kind of error and month.','2026-12-20T21:14:21.734Z',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "gpkg_contents" VALUES('distributions','attributes','distributions','The shape of each network''s relative errors.','2026-12-20T21:14:21.734Z',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "gpkg_contents" VALUES('group_distances','attributes','group_distances','How much two areas'' hourly curves of mean relative error differ.','2026-12-20T21:14:21.734Z',NULL,NULL,NULL,NULL,NULL);
INSERT INTO "gpkg_contents" VALUES('coverage','features','coverage','The territory near a station of each network, and of any (network ''all'').','2026-12-20T21:14:21.734Z',NULL,NULL,NULL,NULL,4326);
INSERT INTO "gpkg_contents" VALUES('findings','features','findings','What is wrong with each station, since when, and how to fix it.','2026-12-20T21:14:21.734Z',NULL,NULL,NULL,NULL,4326);
INSERT INTO "gpkg_contents" VALUES('layer_styles','attributes','layer_styles','','2026-12-20T21:11:50.791Z',NULL,NULL,NULL,NULL,0);
CREATE TABLE gpkg_geometry_columns (
        table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
        column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
        srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
        z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
INSERT INTO "gpkg_geometry_columns" VALUES('stations','geometry','POINT',4326,0,0);
INSERT INTO "gpkg_geometry_columns" VALUES('station_errors','geometry','POINT',4326,0,0);
INSERT INTO "gpkg_geometry_columns" VALUES('area_errors','geometry','MULTIPOLYGON',4326,0,0);
INSERT INTO "gpkg_geometry_columns" VALUES('coverage','geometry','MULTIPOLYGON',4326,0,0);
INSERT INTO "gpkg_geometry_columns" VALUES('findings','geometry','POINT',4326,0,0);
CREATE TABLE gpkg_spatial_ref_sys (
        srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
        organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
INSERT INTO "gpkg_spatial_ref_sys" VALUES('Undefined Cartesian',-1,'NONE',-1,'undefined',NULL);
INSERT INTO "gpkg_spatial_ref_sys" VALUES('Undefined geographic',0,'NONE',0,'undefined',NULL);
INSERT INTO "gpkg_spatial_ref_sys" VALUES('WGS 84',4326,'EPSG',4326,'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,AUTHORITY["EPSG","7030"]],AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AUTHORITY["EPSG","4326"]]',NULL);
CREATE TABLE harvest_runs (
	id INTEGER NOT NULL,
	source TEXT NOT NULL,
	outcome TEXT NOT NULL,
	started BIGINT NOT NULL,
	finished BIGINT,
	requests INTEGER,
	new_rows INTEGER,
	remarks TEXT,
	PRIMARY KEY (id)
);
CREATE TABLE layer_styles (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')));
INSERT INTO "layer_styles" VALUES(1,'','','stations','geometry','vgi-solar grade','<qgis version="3.22.0" styleCategories="AllStyleCategories"><temporal enabled="0"/><renderer-v2 type="RuleRenderer" enableorderby="1"><rules key="{e5c97973-54b8-5ba3-bfb9-98d370b26e96}"><rule key="{74cf2569-9386-55bc-b75e-bb2f338ae3f1}" label="Grade" filter="" checkstate="1"><rule key="{4eaf3292-64b1-539a-91ef-db7521e0bde3}" label="A: no fault found" filter="&quot;grade&quot; = ''A''" symbol="0"/><rule key="{7aba6805-beab-586f-92de-ca1df27c61ac}" label="B: minor faults, or weak evidence" filter="&quot;grade&quot; = ''B''" symbol="1"/><rule key="{cf70ba48-b4b8-5ad5-9b99-02e7b0ae4c58}" label="C: faulty" filter="&quot;grade&quot; = ''C''" symbol="2"/><rule key="{0a9658a2-0f95-55e6-b28a-0e15fac6ed6e}" label="D: gravely faulty" filter="&quot;grade&quot; = ''D''" symbol="3"/><rule key="{14c23c25-80c4-538f-a031-199a964a18cc}" label="Not assessed" filter="&quot;grade&quot; = ''not assessed''" symbol="4"/><rule key="{96205614-31a1-51d4-a53c-05b296ea3a91}" label="Not diagnosed yet" filter="&quot;grade&quot; IS NULL" symbol="5"/></rule></rules><symbols><symbol name="0" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="44,123,182,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="1" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="171,217,233,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="2" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="253,174,97,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="3" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="215,25,28,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="4" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="150,150,150,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="5" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="255,255,255,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol></symbols><orderby><orderByClause asc="1" nullsFirst="1">strpos(''ABCD'', "grade")</orderByClause></orderby></renderer-v2><previewExpression>"name"</previewExpression></qgis>',NULL,1,'Grade','vgi-solar bc325b37',NULL,'2026-12-20T21:11:50.913Z');
INSERT INTO "layer_styles" VALUES(2,'','','stations','geometry','vgi-solar nrmse','<qgis version="3.22.0" styleCategories="AllStyleCategories"><temporal enabled="0"/><renderer-v2 type="RuleRenderer" enableorderby="1"><rules key="{e5c97973-54b8-5ba3-bfb9-98d370b26e96}"><rule key="{74cf2569-9386-55bc-b75e-bb2f338ae3f1}" label="nRMSE, %" filter="" checkstate="1"><rule key="{4eaf3292-64b1-539a-91ef-db7521e0bde3}" label="Under 10" filter="&quot;nrmse&quot; &lt; 10" symbol="0"/><rule key="{7aba6805-beab-586f-92de-ca1df27c61ac}" label="10 to 15" filter="&quot;nrmse&quot; &gt;= 10 AND &quot;nrmse&quot; &lt; 15" symbol="1"/><rule key="{cf70ba48-b4b8-5ad5-9b99-02e7b0ae4c58}" label="15 to 20" filter="&quot;nrmse&quot; &gt;= 15 AND &quot;nrmse&quot; &lt; 20" symbol="2"/><rule key="{0a9658a2-0f95-55e6-b28a-0e15fac6ed6e}" label="20 to 30" filter="&quot;nrmse&quot; &gt;= 20 AND &quot;nrmse&quot; &lt; 30" symbol="3"/><rule key="{14c23c25-80c4-538f-a031-199a964a18cc}" label="30 to 50" filter="&quot;nrmse&quot; &gt;= 30 AND &quot;nrmse&quot; &lt; 50" symbol="4"/><rule key="{96205614-31a1-51d4-a53c-05b296ea3a91}" label="50 or more" filter="&quot;nrmse&quot; &gt;= 50" symbol="5"/><rule key="{e975101b-f7b4-55af-8555-e5ced3d83789}" label="No value" filter="&quot;nrmse&quot; IS NULL" symbol="6"/></rule></rules><symbols><symbol name="0" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="255,255,178,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="1" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="254,217,118,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="2" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="254,178,76,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="3" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="253,141,60,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="4" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="240,59,32,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="5" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="189,0,38,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="6" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="150,150,150,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol></symbols><orderby><orderByClause asc="1" nullsFirst="1">abs("nrmse")</orderByClause></orderby></renderer-v2><previewExpression>"name"</previewExpression></qgis>',NULL,0,'nRMSE, %','vgi-solar 6bd19c69',NULL,'2026-12-20T21:11:50.942Z');
INSERT INTO "layer_styles" VALUES(3,'','','stations','geometry','vgi-solar nmbe','<qgis version="3.22.0" styleCategories="AllStyleCategories"><temporal enabled="0"/><renderer-v2 type="RuleRenderer" enableorderby="1"><rules key="{e5c97973-54b8-5ba3-bfb9-98d370b26e96}"><rule key="{74cf2569-9386-55bc-b75e-bb2f338ae3f1}" label="Bias, satellite − ground, %" filter="" checkstate="1"><rule key="{4eaf3292-64b1-539a-91ef-db7521e0bde3}" label="Under −15" filter="&quot;nmbe&quot; &lt; -15" symbol="0"/><rule key="{7aba6805-beab-586f-92de-ca1df27c61ac}" label="−15 to −7" filter="&quot;nmbe&quot; &gt;= -15 AND &quot;nmbe&quot; &lt; -7" symbol="1"/><rule key="{cf70ba48-b4b8-5ad5-9b99-02e7b0ae4c58}" label="−7 to −3" filter="&quot;nmbe&quot; &gt;= -7 AND &quot;nmbe&quot; &lt; -3" symbol="2"/><rule key="{0a9658a2-0f95-55e6-b28a-0e15fac6ed6e}" label="−3 to 3" filter="&quot;nmbe&quot; &gt;= -3 AND &quot;nmbe&quot; &lt; 3" symbol="3"/><rule key="{14c23c25-80c4-538f-a031-199a964a18cc}" label="3 to 7" filter="&quot;nmbe&quot; &gt;= 3 AND &quot;nmbe&quot; &lt; 7" symbol="4"/><rule key="{96205614-31a1-51d4-a53c-05b296ea3a91}" label="7 to 15" filter="&quot;nmbe&quot; &gt;= 7 AND &quot;nmbe&quot; &lt; 15" symbol="5"/><rule key="{e975101b-f7b4-55af-8555-e5ced3d83789}" label="15 or more" filter="&quot;nmbe&quot; &gt;= 15" symbol="6"/><rule key="{ec690703-536a-5853-9fb1-baa3a7c05621}" label="No value" filter="&quot;nmbe&quot; IS NULL" symbol="7"/></rule></rules><symbols><symbol name="0" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="84,39,136,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="1" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="153,142,195,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="2" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="216,218,235,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="3" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="247,247,247,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="4" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="254,224,182,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="5" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="241,163,64,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="6" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="179,88,6,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol><symbol name="7" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="150,150,150,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="circle" type="QString"/><Option name="size" value="2.8" type="QString"/></Option></layer></symbol></symbols><orderby><orderByClause asc="1" nullsFirst="1">abs("nmbe")</orderByClause></orderby></renderer-v2><previewExpression>"name"</previewExpression></qgis>',NULL,0,'Bias, satellite − ground, %','vgi-solar d4eb221a',NULL,'2026-12-20T21:11:50.983Z');
INSERT INTO "layer_styles" VALUES(4,'','','station_errors','geometry','vgi-solar nrmse','<qgis version="3.22.0" styleCategories="AllStyleCategories"><temporal enabled="1" mode="4" startExpression="to_datetime(&quot;month&quot; || ''-01T00:00:00'')" endExpression="to_datetime(format_date(to_datetime(&quot;month&quot; || ''-01T00:00:00'') + to_interval(''31 days''), ''yyyy-MM-01''))"/><renderer-v2 type="RuleRenderer" enableorderby="1"><rules key="{e5c97973-54b8-5ba3-bfb9-98d370b26e96}"><rule key="{74cf2569-9386-55bc-b75e-bb2f338ae3f1}" label="nRMSE, %" filter="if(@map_start_time IS NULL, &quot;month&quot; IS NULL, &quot;month&quot; = format_date(@map_start_time, ''yyyy-MM'')) AND &quot;hour&quot; IS NULL AND &quot;sample&quot; = ''all''" checkstate="1"><rule key="{4eaf3292-64b1-539a-91ef-db7521e0bde3}" label="Under 10" filter="&quot;nrmse&quot; &lt; 10" symbol="0"/><rule key="{7aba6805-beab-586f-92de-ca1df27c61ac}" label="10 to 15" filter="&quot;nrmse&quot; &gt;= 10 AND &quot;nrmse&quot; &lt; 15" symbol="1"/><rule key="{cf70ba48-b4b8-5ad5-9b99-02e7b0ae4c58}" label="15 to 20" filter="&quot;nrmse&quot; &gt;= 15 AND &quot;nrmse&quot; &lt; 20" symbol="2"/><rule key="{0a9658a2-0f95-55e6-b28a-0e15fac6ed6e}" label="20 to 30" filter="&quot;nrmse&quot; &gt;= 20 AND &quot;nrmse&quot; &lt; 30" symbol="3"/><rule key="{14c23c25-80c4-538f-a031-199a964a18cc}" label="30 to 50" filter="&quot;nrmse&quot; &gt;= 30 AND &quot;nrmse&quot; &lt; 50" symbol="4"/><rule key="{96205614-31a1-51d4-a53c-05b296ea3a91}" label="50 or more" filter="&quot;nrmse&quot; &gt;= 50" symbol="5"/><rule key="{e975101b-f7b4-55af-8555-e5ced3d83789}" label="No value" filter="&quot;nrmse&quot; IS NULL" symbol="6"/></rule></rules><symbols><symbol name="0" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="255,255,178,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="1" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="254,217,118,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="2" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="254,178,76,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="3" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="253,141,60,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="4" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="240,59,32,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="5" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="189,0,38,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="6" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="150,150,150,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol></symbols><orderby><orderByClause asc="1" nullsFirst="1">abs("nrmse")</orderByClause></orderby></renderer-v2><previewExpression>"station"</previewExpression></qgis>',NULL,1,'nRMSE, %','vgi-solar 3ac5d5b3',NULL,'2026-12-20T21:11:51.187Z');
INSERT INTO "layer_styles" VALUES(5,'','','station_errors','geometry','vgi-solar nmbe','<qgis version="3.22.0" styleCategories="AllStyleCategories"><temporal enabled="1" mode="4" startExpression="to_datetime(&quot;month&quot; || ''-01T00:00:00'')" endExpression="to_datetime(format_date(to_datetime(&quot;month&quot; || ''-01T00:00:00'') + to_interval(''31 days''), ''yyyy-MM-01''))"/><renderer-v2 type="RuleRenderer" enableorderby="1"><rules key="{e5c97973-54b8-5ba3-bfb9-98d370b26e96}"><rule key="{74cf2569-9386-55bc-b75e-bb2f338ae3f1}" label="Bias, satellite − ground, %" filter="if(@map_start_time IS NULL, &quot;month&quot; IS NULL, &quot;month&quot; = format_date(@map_start_time, ''yyyy-MM'')) AND &quot;hour&quot; IS NULL AND &quot;sample&quot; = ''all''" checkstate="1"><rule key="{4eaf3292-64b1-539a-91ef-db7521e0bde3}" label="Under −15" filter="&quot;nmbe&quot; &lt; -15" symbol="0"/><rule key="{7aba6805-beab-586f-92de-ca1df27c61ac}" label="−15 to −7" filter="&quot;nmbe&quot; &gt;= -15 AND &quot;nmbe&quot; &lt; -7" symbol="1"/><rule key="{cf70ba48-b4b8-5ad5-9b99-02e7b0ae4c58}" label="−7 to −3" filter="&quot;nmbe&quot; &gt;= -7 AND &quot;nmbe&quot; &lt; -3" symbol="2"/><rule key="{0a9658a2-0f95-55e6-b28a-0e15fac6ed6e}" label="−3 to 3" filter="&quot;nmbe&quot; &gt;= -3 AND &quot;nmbe&quot; &lt; 3" symbol="3"/><rule key="{14c23c25-80c4-538f-a031-199a964a18cc}" label="3 to 7" filter="&quot;nmbe&quot; &gt;= 3 AND &quot;nmbe&quot; &lt; 7" symbol="4"/><rule key="{96205614-31a1-51d4-a53c-05b296ea3a91}" label="7 to 15" filter="&quot;nmbe&quot; &gt;= 7 AND &quot;nmbe&quot; &lt; 15" symbol="5"/><rule key="{e975101b-f7b4-55af-8555-e5ced3d83789}" label="15 or more" filter="&quot;nmbe&quot; &gt;= 15" symbol="6"/><rule key="{ec690703-536a-5853-9fb1-baa3a7c05621}" label="No value" filter="&quot;nmbe&quot; IS NULL" symbol="7"/></rule></rules><symbols><symbol name="0" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="84,39,136,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="1" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="153,142,195,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="2" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="216,218,235,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="3" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="247,247,247,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="4" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="254,224,182,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="5" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="241,163,64,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="6" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="179,88,6,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol><symbol name="7" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="150,150,150,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="square" type="QString"/><Option name="size" value="2.4" type="QString"/></Option></layer></symbol></symbols><orderby><orderByClause asc="1" nullsFirst="1">abs("nmbe")</orderByClause></orderby></renderer-v2><previewExpression>"station"</previewExpression></qgis>',NULL,0,'Bias, satellite − ground, %','vgi-solar a069cc57',NULL,'2026-12-20T21:11:51.396Z');
INSERT INTO "layer_styles" VALUES(6,'','','area_errors','geometry','vgi-solar nrmse','<qgis version="3.22.0" styleCategories="AllStyleCategories"><temporal enabled="1" mode="4" startExpression="to_datetime(&quot;month&quot; || ''-01T00:00:00'')" endExpression="to_datetime(format_date(to_datetime(&quot;month&quot; || ''-01T00:00:00'') + to_interval(''31 days''), ''yyyy-MM-01''))"/><renderer-v2 type="RuleRenderer" enableorderby="1"><rules key="{e5c97973-54b8-5ba3-bfb9-98d370b26e96}"><rule key="{74cf2569-9386-55bc-b75e-bb2f338ae3f1}" label="n: nRMSE, %" filter="&quot;network&quot; = ''n'' AND &quot;group_by&quot; = ''cell'' AND if(@map_start_time IS NULL, &quot;month&quot; IS NULL, &quot;month&quot; = format_date(@map_start_time, ''yyyy-MM'')) AND &quot;hour&quot; IS NULL AND &quot;sample&quot; = ''all''" checkstate="1"><rule key="{4eaf3292-64b1-539a-91ef-db7521e0bde3}" label="Under 10" filter="&quot;nrmse&quot; &lt; 10" symbol="0"/><rule key="{7aba6805-beab-586f-92de-ca1df27c61ac}" label="10 to 15" filter="&quot;nrmse&quot; &gt;= 10 AND &quot;nrmse&quot; &lt; 15" symbol="1"/><rule key="{cf70ba48-b4b8-5ad5-9b99-02e7b0ae4c58}" label="15 to 20" filter="&quot;nrmse&quot; &gt;= 15 AND &quot;nrmse&quot; &lt; 20" symbol="2"/><rule key="{0a9658a2-0f95-55e6-b28a-0e15fac6ed6e}" label="20 to 30" filter="&quot;nrmse&quot; &gt;= 20 AND &quot;nrmse&quot; &lt; 30" symbol="3"/><rule key="{14c23c25-80c4-538f-a031-199a964a18cc}" label="30 to 50" filter="&quot;nrmse&quot; &gt;= 30 AND &quot;nrmse&quot; &lt; 50" symbol="4"/><rule key="{96205614-31a1-51d4-a53c-05b296ea3a91}" label="50 or more" filter="&quot;nrmse&quot; &gt;= 50" symbol="5"/><rule key="{e975101b-f7b4-55af-8555-e5ced3d83789}" label="No value" filter="&quot;nrmse&quot; IS NULL" symbol="6"/></rule></rules><symbols><symbol name="0" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="255,255,178,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="1" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="254,217,118,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="2" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="254,178,76,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="3" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="253,141,60,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="4" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="240,59,32,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="5" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="189,0,38,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="6" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="150,150,150,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol></symbols><orderby><orderByClause asc="1" nullsFirst="1">abs("nrmse")</orderByClause></orderby></renderer-v2><previewExpression>"group_name"</previewExpression></qgis>',NULL,1,'nRMSE, %','vgi-solar a208fe94',NULL,'2026-12-20T21:11:51.751Z');
INSERT INTO "layer_styles" VALUES(7,'','','area_errors','geometry','vgi-solar nmbe','<qgis version="3.22.0" styleCategories="AllStyleCategories"><temporal enabled="1" mode="4" startExpression="to_datetime(&quot;month&quot; || ''-01T00:00:00'')" endExpression="to_datetime(format_date(to_datetime(&quot;month&quot; || ''-01T00:00:00'') + to_interval(''31 days''), ''yyyy-MM-01''))"/><renderer-v2 type="RuleRenderer" enableorderby="1"><rules key="{e5c97973-54b8-5ba3-bfb9-98d370b26e96}"><rule key="{74cf2569-9386-55bc-b75e-bb2f338ae3f1}" label="n: Bias, satellite − ground, %" filter="&quot;network&quot; = ''n'' AND &quot;group_by&quot; = ''cell'' AND if(@map_start_time IS NULL, &quot;month&quot; IS NULL, &quot;month&quot; = format_date(@map_start_time, ''yyyy-MM'')) AND &quot;hour&quot; IS NULL AND &quot;sample&quot; = ''all''" checkstate="1"><rule key="{4eaf3292-64b1-539a-91ef-db7521e0bde3}" label="Under −15" filter="&quot;nmbe&quot; &lt; -15" symbol="0"/><rule key="{7aba6805-beab-586f-92de-ca1df27c61ac}" label="−15 to −7" filter="&quot;nmbe&quot; &gt;= -15 AND &quot;nmbe&quot; &lt; -7" symbol="1"/><rule key="{cf70ba48-b4b8-5ad5-9b99-02e7b0ae4c58}" label="−7 to −3" filter="&quot;nmbe&quot; &gt;= -7 AND &quot;nmbe&quot; &lt; -3" symbol="2"/><rule key="{0a9658a2-0f95-55e6-b28a-0e15fac6ed6e}" label="−3 to 3" filter="&quot;nmbe&quot; &gt;= -3 AND &quot;nmbe&quot; &lt; 3" symbol="3"/><rule key="{14c23c25-80c4-538f-a031-199a964a18cc}" label="3 to 7" filter="&quot;nmbe&quot; &gt;= 3 AND &quot;nmbe&quot; &lt; 7" symbol="4"/><rule key="{96205614-31a1-51d4-a53c-05b296ea3a91}" label="7 to 15" filter="&quot;nmbe&quot; &gt;= 7 AND &quot;nmbe&quot; &lt; 15" symbol="5"/><rule key="{e975101b-f7b4-55af-8555-e5ced3d83789}" label="15 or more" filter="&quot;nmbe&quot; &gt;= 15" symbol="6"/><rule key="{ec690703-536a-5853-9fb1-baa3a7c05621}" label="No value" filter="&quot;nmbe&quot; IS NULL" symbol="7"/></rule></rules><symbols><symbol name="0" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="84,39,136,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="1" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="153,142,195,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="2" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="216,218,235,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="3" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="247,247,247,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="4" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="254,224,182,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="5" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="241,163,64,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="6" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="179,88,6,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="7" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="150,150,150,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol></symbols><orderby><orderByClause asc="1" nullsFirst="1">abs("nmbe")</orderByClause></orderby></renderer-v2><previewExpression>"group_name"</previewExpression></qgis>',NULL,0,'Bias, satellite − ground, %','vgi-solar 701bdfa1',NULL,'2026-12-20T21:11:51.856Z');
INSERT INTO "layer_styles" VALUES(8,'','','coverage','geometry','vgi-solar','<qgis version="3.22.0" styleCategories="AllStyleCategories"><temporal enabled="0"/><renderer-v2 type="RuleRenderer" enableorderby="1"><rules key="{e5c97973-54b8-5ba3-bfb9-98d370b26e96}"><rule key="{74cf2569-9386-55bc-b75e-bb2f338ae3f1}" label="all: Coverage" filter="&quot;network&quot; = ''all''" checkstate="1"><rule key="{4eaf3292-64b1-539a-91ef-db7521e0bde3}" label="Near a station" filter="" symbol="0"/></rule><rule key="{e6686494-ca99-506b-92e5-321deaac6e55}" label="n: Coverage" filter="&quot;network&quot; = ''n''" checkstate="0"><rule key="{5361585d-ca15-5776-9e7b-5f5151aeb4f9}" label="Near a station" filter="" symbol="1"/></rule></rules><symbols><symbol name="0" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="128,205,193,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol><symbol name="1" type="fill" alpha="1"><layer enabled="1" class="SimpleFill"><Option type="Map"><Option name="color" value="128,205,193,153" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/></Option></layer></symbol></symbols><orderby><orderByClause asc="1" nullsFirst="1">abs("radius_km")</orderByClause></orderby></renderer-v2><previewExpression>"network"</previewExpression></qgis>',NULL,1,'Coverage','vgi-solar ca8ad36e',NULL,'2026-12-20T21:11:51.970Z');
INSERT INTO "layer_styles" VALUES(9,'','','findings','geometry','vgi-solar','<qgis version="3.22.0" styleCategories="AllStyleCategories"><temporal enabled="1" mode="2" startField="start" endField="end" limitMode="0"/><renderer-v2 type="RuleRenderer" enableorderby="1"><rules key="{e5c97973-54b8-5ba3-bfb9-98d370b26e96}"><rule key="{74cf2569-9386-55bc-b75e-bb2f338ae3f1}" label="Sunlight put wrong, %" filter="" checkstate="1"><rule key="{4eaf3292-64b1-539a-91ef-db7521e0bde3}" label="Under 5" filter="&quot;impact&quot; &lt; 5" symbol="0"/><rule key="{7aba6805-beab-586f-92de-ca1df27c61ac}" label="5 to 20" filter="&quot;impact&quot; &gt;= 5 AND &quot;impact&quot; &lt; 20" symbol="1"/><rule key="{cf70ba48-b4b8-5ad5-9b99-02e7b0ae4c58}" label="20 or more" filter="&quot;impact&quot; &gt;= 20" symbol="2"/><rule key="{0a9658a2-0f95-55e6-b28a-0e15fac6ed6e}" label="No value" filter="&quot;impact&quot; IS NULL" symbol="3"/></rule></rules><symbols><symbol name="0" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="255,247,188,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="triangle" type="QString"/><Option name="size" value="4.4" type="QString"/></Option></layer></symbol><symbol name="1" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="254,196,79,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="triangle" type="QString"/><Option name="size" value="4.4" type="QString"/></Option></layer></symbol><symbol name="2" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="217,95,14,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="triangle" type="QString"/><Option name="size" value="4.4" type="QString"/></Option></layer></symbol><symbol name="3" type="marker" alpha="1"><layer enabled="1" class="SimpleMarker"><Option type="Map"><Option name="color" value="150,150,150,255" type="QString"/><Option name="outline_color" value="51,51,51,255" type="QString"/><Option name="outline_width" value="0.2" type="QString"/><Option name="name" value="triangle" type="QString"/><Option name="size" value="4.4" type="QString"/></Option></layer></symbol></symbols><orderby><orderByClause asc="1" nullsFirst="1">abs("impact")</orderByClause></orderby></renderer-v2><previewExpression>"station"</previewExpression></qgis>',NULL,1,'Sunlight put wrong, %','vgi-solar 48757028',NULL,'2026-12-20T21:11:52.048Z');
CREATE TABLE network_coverage (
	id INTEGER NOT NULL,
	network TEXT NOT NULL,
	n_stations INTEGER NOT NULL,
	radius_km DOUBLE NOT NULL,
	area_km2 DOUBLE NOT NULL,
	territory TEXT,
	territory_km2 DOUBLE,
	share_percent DOUBLE,
	geometry MULTIPOLYGON,
	PRIMARY KEY (id)
);
INSERT INTO "network_coverage" VALUES(1,'n',1,25.0,1.9610016985777344871e+03,'Spain',5.06081923923948488654e+05,3.8748700672273450607e-01,X'47500001E610000001060000000100000001030000000100000049000000A88E554ACF8412C022A7AFE76B7044407FDDE9CE139F12C074982F2FC07044400B24287E8CB912C06688635DDC704440986A662D05D412C074982F2FC07044406FB9FAB149EE12C022A7AFE76B70444063B48EAA260813C0B760A92EE06F444047FFCBB5682113C06EC328081E6F444005323B8BDE3913C0878A71FE266E4440143DF031585113C06747AAEFFC6C44408126C286A76713C0D7506A2FA26B4440EFC682C2A07C13C0C3D32B65196A444022A81ABD1A9013C06D57E88365684440027FF8F9EFA113C048A46DFC8966444096B1A19BFDB113C00D7217618A64444088F2052D24C013C064CA87A06A62444034BBEEAD48CC13C07D957CEC2E6044409AD18F8653D613C0C5AA4198DB5D4440ECA012D731DE13C05F44DB31755B444087BF266BD4E313C07D073F7100594440F96871C630E713C0F390291F82564440027E8D2441E813C036751E15FF53444010E9B7AF03E713C08BC404357C514440C139234A7BE313C0D7868A71FE4E4440E8A4F78DAFDD13C0EF586C938A4C444084471B47ACD513C07653CA6B254A44404148163081CB13C02FA86F99D347444079944A7842BF13C06A15FDA19945444037E0F3C308B113C0C7F65AD07B434440266F8099EFA013C0D13C80457E4144409B8E006E168F13C094F947DFA43F444090D8EE1EA07B13C0F568AA27F33D4440225514AFB26613C057E883656C3C444005DF347D765013C0CC7A3194133B444012BF620D173913C09F55664AEB394440AF963B33C12013C0295C8FC2F53844405FB87361A40713C0FDA36FD234384440A933F790F0ED12C08B6CE7FBA93744402C0C91D3D7D312C00FB40243563744400B24287E8CB912C000AB23473A374440EB3BBF28419F12C00FB40243563744406E14596B288512C08B6CE7FBA9374440B88FDC9A746B12C0FDA36FD23438444068B114C9575212C0295C8FC2F53844400589EDEE013A12C09F55664AEB39444012691B7FA22212C0CC7A3194133B4440F5F23B4D660C12C057E883656C3C4440876F61DD78F711C0F568AA27F33D44407CB94F8E02E411C094F947DFA43F4440F1D8CF6229D211C0D13C80457E414440E0675C3810C211C0C7F65AD07B4344409EB30584D6B311C06A15FDA199454440D6FF39CC97A711C02FA86F99D3474440930035B56C9D11C07653CA6B254A44402FA3586E699511C0EF586C938A4C4440560E2DB29D8F11C0D7868A71FE4E4440075F984C158C11C08BC404357C51444015CAC2D7D78A11C036751E15FF5344401EDFDE35E88B11C0F390291F8256444090882991448F11C07D073F71005944402AA73D25E79411C05F44DB31755B44407D76C075C59C11C0C5AA4198DB5D4440E38C614ED0A611C07D957CEC2E6044408F554ACFF4B211C064CA87A06A6244408196AE601BC111C00D7217618A64444015C9570229D111C048A46DFC89664440F59F353FFEE211C06D57E883656844402881CD3978F611C0C3D32B65196A444096218E75710B12C0D7506A2FA26B4440030B60CAC02112C06747AAEFFC6C4440121615713A3912C0878A71FE266E4440CF488446B05112C06EC328081E6F4440B493C151F26A12C0B760A92EE06F4440A88E554ACF8412C022A7AFE76B704440');
INSERT INTO "network_coverage" VALUES(2,'all',1,25.0,1.9610016985777344871e+03,'Spain',5.06081923923948488654e+05,3.8748700672273450607e-01,X'47500001E610000001060000000100000001030000000100000049000000A88E554ACF8412C022A7AFE76B7044407FDDE9CE139F12C074982F2FC07044400B24287E8CB912C06688635DDC704440986A662D05D412C074982F2FC07044406FB9FAB149EE12C022A7AFE76B70444063B48EAA260813C0B760A92EE06F444047FFCBB5682113C06EC328081E6F444005323B8BDE3913C0878A71FE266E4440143DF031585113C06747AAEFFC6C44408126C286A76713C0D7506A2FA26B4440EFC682C2A07C13C0C3D32B65196A444022A81ABD1A9013C06D57E88365684440027FF8F9EFA113C048A46DFC8966444096B1A19BFDB113C00D7217618A64444088F2052D24C013C064CA87A06A62444034BBEEAD48CC13C07D957CEC2E6044409AD18F8653D613C0C5AA4198DB5D4440ECA012D731DE13C05F44DB31755B444087BF266BD4E313C07D073F7100594440F96871C630E713C0F390291F82564440027E8D2441E813C036751E15FF53444010E9B7AF03E713C08BC404357C514440C139234A7BE313C0D7868A71FE4E4440E8A4F78DAFDD13C0EF586C938A4C444084471B47ACD513C07653CA6B254A44404148163081CB13C02FA86F99D347444079944A7842BF13C06A15FDA19945444037E0F3C308B113C0C7F65AD07B434440266F8099EFA013C0D13C80457E4144409B8E006E168F13C094F947DFA43F444090D8EE1EA07B13C0F568AA27F33D4440225514AFB26613C057E883656C3C444005DF347D765013C0CC7A3194133B444012BF620D173913C09F55664AEB394440AF963B33C12013C0295C8FC2F53844405FB87361A40713C0FDA36FD234384440A933F790F0ED12C08B6CE7FBA93744402C0C91D3D7D312C00FB40243563744400B24287E8CB912C000AB23473A374440EB3BBF28419F12C00FB40243563744406E14596B288512C08B6CE7FBA9374440B88FDC9A746B12C0FDA36FD23438444068B114C9575212C0295C8FC2F53844400589EDEE013A12C09F55664AEB39444012691B7FA22212C0CC7A3194133B4440F5F23B4D660C12C057E883656C3C4440876F61DD78F711C0F568AA27F33D44407CB94F8E02E411C094F947DFA43F4440F1D8CF6229D211C0D13C80457E414440E0675C3810C211C0C7F65AD07B4344409EB30584D6B311C06A15FDA199454440D6FF39CC97A711C02FA86F99D3474440930035B56C9D11C07653CA6B254A44402FA3586E699511C0EF586C938A4C4440560E2DB29D8F11C0D7868A71FE4E4440075F984C158C11C08BC404357C51444015CAC2D7D78A11C036751E15FF5344401EDFDE35E88B11C0F390291F8256444090882991448F11C07D073F71005944402AA73D25E79411C05F44DB31755B44407D76C075C59C11C0C5AA4198DB5D4440E38C614ED0A611C07D957CEC2E6044408F554ACFF4B211C064CA87A06A6244408196AE601BC111C00D7217618A64444015C9570229D111C048A46DFC89664440F59F353FFEE211C06D57E883656844402881CD3978F611C0C3D32B65196A444096218E75710B12C0D7506A2FA26B4440030B60CAC02112C06747AAEFFC6C4440121615713A3912C0878A71FE266E4440CF488446B05112C06EC328081E6F4440B493C151F26A12C0B760A92EE06F4440A88E554ACF8412C022A7AFE76B704440');
CREATE TABLE network_distributions (
	id INTEGER NOT NULL,
	network TEXT NOT NULL,
	sample TEXT NOT NULL,
	n INTEGER NOT NULL,
	mean DOUBLE,
	median DOUBLE,
	std DOUBLE,
	skewness DOUBLE,
	kurtosis DOUBLE,
	lilliefors_d DOUBLE,
	lilliefors_p DOUBLE,
	PRIMARY KEY (id)
);
INSERT INTO "network_distributions" VALUES(1,'n','all',2,-5.94512195121951192433e-01,-5.94512195121951192433e-01,2.60853416230403212239e+00,NULL,NULL,NULL,NULL);
INSERT INTO "network_distributions" VALUES(2,'n','valid',2,-5.94512195121951192433e-01,-5.94512195121951192433e-01,2.60853416230403212239e+00,NULL,NULL,NULL,NULL);
CREATE TABLE network_fences (
	id INTEGER NOT NULL,
	network TEXT NOT NULL,
	error_kind TEXT NOT NULL,
	month TEXT,
	n INTEGER NOT NULL,
	q1 DOUBLE,
	median DOUBLE,
	q3 DOUBLE,
	lower DOUBLE,
	upper DOUBLE,
	lower_extreme DOUBLE,
	upper_extreme DOUBLE,
	n_mild INTEGER NOT NULL,
	n_extreme INTEGER NOT NULL,
	PRIMARY KEY (id)
);
INSERT INTO "network_fences" VALUES(1,'n','absolute',NULL,2,-12.5,-5.0,2.5,-35.0,25.0,-57.5,47.5,0,0);
INSERT INTO "network_fences" VALUES(2,'n','absolute','2021-06',2,-12.5,-5.0,2.5,-35.0,25.0,-57.5,47.5,0,0);
INSERT INTO "network_fences" VALUES(3,'n','relative',NULL,2,-1.51676829268292667762e+00,-5.94512195121951192433e-01,3.27743902439024403783e-01,-4.28353658536585335525e+00,3.09451219512195097038e+00,-7.05030487804878,5.8612804878048780921e+00,0,0);
INSERT INTO "network_fences" VALUES(4,'n','relative','2021-06',2,-1.51676829268292667762e+00,-5.94512195121951192433e-01,3.27743902439024403783e-01,-4.28353658536585335525e+00,3.09451219512195097038e+00,-7.05030487804878,5.8612804878048780921e+00,0,0);
CREATE TABLE pair_blocks (
	station_id INTEGER NOT NULL,
	start BIGINT NOT NULL,
	packed BLOB NOT NULL,
	PRIMARY KEY (station_id, start),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
);
INSERT INTO "pair_blocks" VALUES(1,-4611686018427387904,X'2C4BDC6000000000B04EDC6000000000B04EDC60000000003452DC600000000000000000000089400000000000A0894000000000005089400000000000008940');
CREATE TABLE pair_fences (
	station_id INTEGER NOT NULL,
	month TEXT NOT NULL,
	abs_lower DOUBLE,
	abs_upper DOUBLE,
	abs_lower_extreme DOUBLE,
	abs_upper_extreme DOUBLE,
	abs_month_lower DOUBLE,
	abs_month_upper DOUBLE,
	abs_month_lower_extreme DOUBLE,
	abs_month_upper_extreme DOUBLE,
	rel_lower DOUBLE,
	rel_upper DOUBLE,
	rel_lower_extreme DOUBLE,
	rel_upper_extreme DOUBLE,
	rel_month_lower DOUBLE,
	rel_month_upper DOUBLE,
	rel_month_lower_extreme DOUBLE,
	rel_month_upper_extreme DOUBLE,
	PRIMARY KEY (station_id, month),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
);
INSERT INTO "pair_fences" VALUES(1,'2021-06',-35.0,25.0,-57.5,47.5,-35.0,25.0,-57.5,47.5,-4.28353658536585335525e+00,3.09451219512195097038e+00,-7.05030487804878,5.8612804878048780921e+00,-4.28353658536585335525e+00,3.09451219512195097038e+00,-7.05030487804878,5.8612804878048780921e+00);
CREATE TABLE pair_values (
	station_id INTEGER NOT NULL,
	start BIGINT NOT NULL,
	"end" BIGINT NOT NULL,
	month TEXT NOT NULL,
	ground DOUBLE NOT NULL,
	satellite DOUBLE NOT NULL,
	PRIMARY KEY (station_id, start, "end"),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
)
 WITHOUT ROWID

;
INSERT INTO "pair_values" VALUES(1,1625049900,1625050800,'2021-06',800.0,810.0);
INSERT INTO "pair_values" VALUES(1,1625050800,1625051700,'2021-06',820.0,800.0);
CREATE TABLE pairings (
	station_id INTEGER NOT NULL,
	recipe TEXT NOT NULL,
	outcome TEXT NOT NULL,
	PRIMARY KEY (station_id),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
);
INSERT INTO "pairings" VALUES(1,'{"lat": 40.6566, "lon": -4.6812, "product_id": 1, "alignment": "interval", "min_reliability": 1.0, "release": "0.1.0"}','{"removed": {"night": 0, "no_estimate": 0, "unreliable": 0, "no_reading": 0}, "no_pairs_reason": null, "checkpoint": null}');
CREATE TABLE products (
	id INTEGER NOT NULL,
	product TEXT NOT NULL,
	PRIMARY KEY (id),
	UNIQUE (product)
);
INSERT INTO "products" VALUES(1,'satellite');
CREATE TABLE readings (
	station_id INTEGER NOT NULL,
	start BIGINT NOT NULL,
	"end" BIGINT NOT NULL,
	ghi DOUBLE,
	dni DOUBLE,
	dhi DOUBLE,
	PRIMARY KEY (station_id, start, "end"),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
)
 WITHOUT ROWID

;
INSERT INTO "readings" VALUES(1,1625049900,1625050800,800.0,700.0,NULL);
INSERT INTO "readings" VALUES(1,1625050800,1625051700,820.0,710.0,NULL);
CREATE TABLE series_changes (
	station_id INTEGER NOT NULL,
	since BIGINT NOT NULL,
	data_version INTEGER NOT NULL,
	PRIMARY KEY (station_id),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
);
CREATE TABLE source_memory (
	source TEXT NOT NULL,
	"key" TEXT NOT NULL,
	value TEXT NOT NULL,
	PRIMARY KEY (source, "key")
);
CREATE TABLE source_status (
	source TEXT NOT NULL,
	last_run BIGINT,
	last_success BIGINT,
	newest BIGINT,
	last_error_at BIGINT,
	blocked_until BIGINT,
	outcome TEXT,
	last_error TEXT,
	PRIMARY KEY (source)
);
CREATE TABLE station_findings (
	id INTEGER NOT NULL,
	station_id INTEGER NOT NULL,
	kind TEXT NOT NULL,
	start DATETIME NOT NULL,
	"end" DATETIME NOT NULL,
	size DOUBLE,
	unit TEXT,
	confidence DOUBLE NOT NULL,
	evidence TEXT NOT NULL,
	message TEXT NOT NULL,
	impact DOUBLE NOT NULL,
	azimuth DOUBLE,
	sky_area TEXT,
	PRIMARY KEY (id),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
);
CREATE TABLE station_grades (
	station_id INTEGER NOT NULL,
	grade TEXT NOT NULL,
	grade_reason TEXT NOT NULL,
	grade_evidence TEXT,
	PRIMARY KEY (station_id),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
);
INSERT INTO "station_grades" VALUES(1,'not assessed','It has too few usable readings by day.',NULL);
CREATE TABLE station_places (
	station_id INTEGER NOT NULL,
	longitude_band DOUBLE,
	resolution_km DOUBLE,
	cell TEXT,
	subcell TEXT,
	position_issue TEXT,
	PRIMARY KEY (station_id),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
);
INSERT INTO "station_places" VALUES(1,-5.0,4.5,'C','C.1',NULL);
CREATE TABLE station_registry (
	id INTEGER NOT NULL,
	station TEXT NOT NULL,
	network TEXT NOT NULL,
	code TEXT NOT NULL,
	name TEXT NOT NULL,
	lat DOUBLE NOT NULL,
	lon DOUBLE NOT NULL,
	position_precision DOUBLE NOT NULL,
	elevation DOUBLE,
	geometry POINT NOT NULL, status_mark TEXT, has_radiation BOOLEAN, from_lux BOOLEAN,
	PRIMARY KEY (id),
	UNIQUE (station)
);
INSERT INTO "station_registry" VALUES(1,'n.007','n','007','Ávila',40.6566,-4.6812,0.0001,1130.0,X'47500001E610000001010000000B24287E8CB912C0DC4603780B544440',NULL,NULL,NULL);
CREATE TABLE station_results (
	station_id INTEGER NOT NULL,
	product TEXT,
	n INTEGER NOT NULL,
	mbe DOUBLE,
	rmse DOUBLE,
	nmbe DOUBLE,
	nrmse DOUBLE,
	r DOUBLE,
	n_valid INTEGER NOT NULL,
	mbe_valid DOUBLE,
	rmse_valid DOUBLE,
	nmbe_valid DOUBLE,
	nrmse_valid DOUBLE,
	r_valid DOUBLE,
	removed_night INTEGER NOT NULL,
	removed_no_estimate INTEGER NOT NULL,
	removed_unreliable INTEGER NOT NULL,
	removed_no_reading INTEGER NOT NULL,
	no_pairs_reason TEXT,
	PRIMARY KEY (station_id),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
);
INSERT INTO "station_results" VALUES(1,'satellite',2,-5.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,2,-5.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,0,0,0,0,NULL);
CREATE TABLE station_scores (
	id INTEGER NOT NULL,
	station_id INTEGER NOT NULL,
	month TEXT,
	hour INTEGER,
	sample TEXT NOT NULL,
	n INTEGER NOT NULL,
	mbe DOUBLE,
	mae DOUBLE,
	rmse DOUBLE,
	nmbe DOUBLE,
	nrmse DOUBLE,
	r DOUBLE,
	mean_relative_error DOUBLE,
	rms_relative_error DOUBLE,
	PRIMARY KEY (id),
	FOREIGN KEY(station_id) REFERENCES station_registry (id)
);
INSERT INTO "station_scores" VALUES(1,1,NULL,NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "station_scores" VALUES(2,1,NULL,NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "station_scores" VALUES(3,1,NULL,10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "station_scores" VALUES(4,1,NULL,10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "station_scores" VALUES(5,1,NULL,11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "station_scores" VALUES(6,1,NULL,11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "station_scores" VALUES(7,1,'2021-06',NULL,'all',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "station_scores" VALUES(8,1,'2021-06',NULL,'valid',2,-5.0,15.0,1.58113883008418962816e+01,-6.17283950617283916351e-01,1.95202324701751783742e+00,-1.0,-5.94512195121951192433e-01,1.93795510476954024881e+00);
INSERT INTO "station_scores" VALUES(9,1,'2021-06',10,'all',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "station_scores" VALUES(10,1,'2021-06',10,'valid',1,10.0,10.0,10.0,1.25,1.25,NULL,1.25,1.25);
INSERT INTO "station_scores" VALUES(11,1,'2021-06',11,'all',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
INSERT INTO "station_scores" VALUES(12,1,'2021-06',11,'valid',1,-20.0,20.0,20.0,-2.43902439024390238486e+00,2.43902439024390238486e+00,NULL,-2.43902439024390238486e+00,2.43902439024390238486e+00);
CREATE TABLE store_state (
	id INTEGER NOT NULL,
	simulated BOOLEAN NOT NULL,
	data_version INTEGER NOT NULL,
	validated_version INTEGER,
	validated_at BIGINT,
	alignment TEXT, diagnosed_version INTEGER, diagnosed_at BIGINT,
	PRIMARY KEY (id)
);
INSERT INTO "store_state" VALUES(1,0,3,3,1797801200,'interval',3,1797801261);
CREATE TABLE vgi_solar_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT vgi_solar_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "vgi_solar_version" VALUES('0004');
CREATE INDEX ix_station_scores_station_id ON station_scores (station_id);
CREATE INDEX ix_area_scores_area_id ON area_scores (area_id);
CREATE INDEX ix_station_findings_station_id ON station_findings (station_id);
CREATE VIEW pairs AS SELECT pair_values.station_id AS station_id, pair_values.start AS start, pair_values."end" AS "end", pair_values.month AS month, CAST((((pair_values.start + pair_values."end") % 172800 + 172800) % 172800) / 7200 AS INTEGER) AS hour, pair_values.ground AS ground, pair_values.satellite AS satellite, pair_values.satellite - pair_values.ground AS error, CASE WHEN (pair_values.ground > 0) THEN 100 * (pair_values.satellite - pair_values.ground) / pair_values.ground END AS relative_error, coalesce(pair_values.satellite - pair_values.ground NOT BETWEEN pair_fences.abs_lower AND pair_fences.abs_upper, 1) AS outlier_abs, coalesce(pair_values.satellite - pair_values.ground NOT BETWEEN pair_fences.abs_month_lower AND pair_fences.abs_month_upper, 1) AS outlier_abs_month, coalesce(CASE WHEN (pair_values.ground > 0) THEN 100 * (pair_values.satellite - pair_values.ground) / pair_values.ground END NOT BETWEEN pair_fences.rel_lower AND pair_fences.rel_upper, 1) AS outlier_rel, coalesce(CASE WHEN (pair_values.ground > 0) THEN 100 * (pair_values.satellite - pair_values.ground) / pair_values.ground END NOT BETWEEN pair_fences.rel_month_lower AND pair_fences.rel_month_upper, 1) AS outlier_rel_month, coalesce(pair_values.satellite - pair_values.ground NOT BETWEEN pair_fences.abs_lower_extreme AND pair_fences.abs_upper_extreme, 0) = 1 OR coalesce(pair_values.satellite - pair_values.ground NOT BETWEEN pair_fences.abs_month_lower_extreme AND pair_fences.abs_month_upper_extreme, 0) = 1 OR coalesce(CASE WHEN (pair_values.ground > 0) THEN 100 * (pair_values.satellite - pair_values.ground) / pair_values.ground END NOT BETWEEN pair_fences.rel_lower_extreme AND pair_fences.rel_upper_extreme, 0) = 1 OR coalesce(CASE WHEN (pair_values.ground > 0) THEN 100 * (pair_values.satellite - pair_values.ground) / pair_values.ground END NOT BETWEEN pair_fences.rel_month_lower_extreme AND pair_fences.rel_month_upper_extreme, 0) = 1 AS extreme, NOT (coalesce(pair_values.satellite - pair_values.ground NOT BETWEEN pair_fences.abs_lower AND pair_fences.abs_upper, 1) = 1 OR coalesce(pair_values.satellite - pair_values.ground NOT BETWEEN pair_fences.abs_month_lower AND pair_fences.abs_month_upper, 1) = 1 OR coalesce(CASE WHEN (pair_values.ground > 0) THEN 100 * (pair_values.satellite - pair_values.ground) / pair_values.ground END NOT BETWEEN pair_fences.rel_lower AND pair_fences.rel_upper, 1) = 1 OR coalesce(CASE WHEN (pair_values.ground > 0) THEN 100 * (pair_values.satellite - pair_values.ground) / pair_values.ground END NOT BETWEEN pair_fences.rel_month_lower AND pair_fences.rel_month_upper, 1) = 1) AS valid
FROM pair_values LEFT OUTER JOIN pair_fences ON pair_fences.station_id = pair_values.station_id AND pair_fences.month = pair_values.month;
CREATE VIEW stations AS SELECT station_registry.id AS ogc_fid, station_registry.geometry AS geometry, station_registry.station AS station, station_registry.network AS network, station_registry.code AS code, station_registry.name AS name, station_registry.lat AS lat, station_registry.lon AS lon, station_registry.position_precision AS position_precision, station_registry.elevation AS elevation, station_registry.status_mark AS status_mark, station_registry.has_radiation AS has_radiation, station_registry.from_lux AS from_lux, station_places.longitude_band AS longitude_band, station_places.resolution_km AS resolution_km, station_places.cell AS cell, station_places.subcell AS subcell, station_places.position_issue AS position_issue, station_results.product AS product, station_results.n AS n, station_results.mbe AS mbe, station_results.rmse AS rmse, station_results.nmbe AS nmbe, station_results.nrmse AS nrmse, station_results.r AS r, station_results.n_valid AS n_valid, station_results.mbe_valid AS mbe_valid, station_results.rmse_valid AS rmse_valid, station_results.nmbe_valid AS nmbe_valid, station_results.nrmse_valid AS nrmse_valid, station_results.r_valid AS r_valid, station_results.removed_night AS removed_night, station_results.removed_no_estimate AS removed_no_estimate, station_results.removed_unreliable AS removed_unreliable, station_results.removed_no_reading AS removed_no_reading, station_results.no_pairs_reason AS no_pairs_reason, station_grades.grade AS grade, station_grades.grade_reason AS grade_reason, station_grades.grade_evidence AS grade_evidence, (SELECT store_state.simulated
FROM store_state) AS simulated
FROM station_registry LEFT OUTER JOIN station_places ON station_places.station_id = station_registry.id LEFT OUTER JOIN station_results ON station_results.station_id = station_registry.id LEFT OUTER JOIN station_grades ON station_grades.station_id = station_registry.id;
CREATE VIEW station_errors AS SELECT station_scores.id AS ogc_fid, station_registry.geometry AS geometry, station_registry.station AS station, station_registry.network AS network, station_scores.month AS month, station_scores.hour AS hour, station_scores.sample AS sample, station_scores.n AS n, station_scores.mbe AS mbe, station_scores.mae AS mae, station_scores.rmse AS rmse, station_scores.nmbe AS nmbe, station_scores.nrmse AS nrmse, station_scores.r AS r, station_scores.mean_relative_error AS mean_relative_error, station_scores.rms_relative_error AS rms_relative_error, (SELECT store_state.simulated
FROM store_state) AS simulated
FROM station_registry JOIN station_scores ON station_registry.id = station_scores.station_id;
CREATE VIEW area_errors AS SELECT area_scores.id AS ogc_fid, areas.geometry AS geometry, areas.network AS network, areas.group_by AS group_by, areas.group_id AS group_id, areas.group_name AS group_name, areas.n_stations AS n_stations, area_scores.month AS month, area_scores.hour AS hour, area_scores.sample AS sample, area_scores.n AS n, area_scores.mbe AS mbe, area_scores.mae AS mae, area_scores.rmse AS rmse, area_scores.nmbe AS nmbe, area_scores.nrmse AS nrmse, area_scores.r AS r, area_scores.mean_relative_error AS mean_relative_error, area_scores.rms_relative_error AS rms_relative_error, (SELECT store_state.simulated
FROM store_state) AS simulated
FROM areas JOIN area_scores ON areas.id = area_scores.area_id;
CREATE VIEW fences AS SELECT network_fences.id AS ogc_fid, network_fences.network AS network, network_fences.error_kind AS error_kind, network_fences.month AS month, network_fences.n AS n, network_fences.q1 AS q1, network_fences.median AS median, network_fences.q3 AS q3, network_fences.lower AS lower, network_fences.upper AS upper, network_fences.lower_extreme AS lower_extreme, network_fences.upper_extreme AS upper_extreme, network_fences.n_mild AS n_mild, network_fences.n_extreme AS n_extreme, (SELECT store_state.simulated
FROM store_state) AS simulated
FROM network_fences;
CREATE VIEW distributions AS SELECT network_distributions.id AS ogc_fid, network_distributions.network AS network, network_distributions.sample AS sample, network_distributions.n AS n, network_distributions.mean AS mean, network_distributions.median AS median, network_distributions.std AS std, network_distributions.skewness AS skewness, network_distributions.kurtosis AS kurtosis, network_distributions.lilliefors_d AS lilliefors_d, network_distributions.lilliefors_p AS lilliefors_p, (SELECT store_state.simulated
FROM store_state) AS simulated
FROM network_distributions;
CREATE VIEW group_distances AS SELECT area_distances.id AS ogc_fid, area_distances.network AS network, area_distances.group_by AS group_by, area_distances.month AS month, area_distances.sample AS sample, area_distances.group_a AS group_a, area_distances.group_b AS group_b, area_distances.n_hours AS n_hours, area_distances.rmse AS rmse, (SELECT store_state.simulated
FROM store_state) AS simulated
FROM area_distances;
CREATE VIEW coverage AS SELECT network_coverage.id AS ogc_fid, network_coverage.geometry AS geometry, network_coverage.network AS network, network_coverage.n_stations AS n_stations, network_coverage.radius_km AS radius_km, network_coverage.area_km2 AS area_km2, network_coverage.territory AS territory, network_coverage.territory_km2 AS territory_km2, network_coverage.share_percent AS share_percent, (SELECT store_state.simulated
FROM store_state) AS simulated
FROM network_coverage;
CREATE VIEW findings AS SELECT station_findings.id AS ogc_fid, station_registry.geometry AS geometry, station_registry.station AS station, station_registry.network AS network, station_findings.kind AS kind, station_findings.start AS start, station_findings."end" AS "end", station_findings.size AS size, station_findings.unit AS unit, station_findings.confidence AS confidence, station_findings.evidence AS evidence, station_findings.message AS message, station_findings.impact AS impact, station_findings.azimuth AS azimuth, station_findings.sky_area AS sky_area, (SELECT store_state.simulated
FROM store_state) AS simulated
FROM station_registry JOIN station_findings ON station_registry.id = station_findings.station_id;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('layer_styles',9);
COMMIT;
