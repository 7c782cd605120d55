"""Mock replies, written from descriptions of the formats. None was recorded from a service."""

import gzip
import re

import pandas as pd

MADRID, BARCELONA, SEVILLE = "ESMAD2800000028009A", "ESCAT0800000008003C", "ESAND4100000041970A"
POSITIONS = {MADRID: "40.42 -3.68", BARCELONA: "41.39 2.17", SEVILLE: "37.44 -6.04"}


def at(stamp):
    return int(pd.Timestamp(stamp, tz="UTC").timestamp())


def written(seconds, form):
    return pd.Timestamp(seconds, unit="s").strftime(form)


def feed(positions):
    items = "".join(
        f"<item><title>Estaci&#243;n (centro) {code[-3:]} (Provincia)</title>"
        f"<link>http://127.0.0.1:9/perfil/{code}</link>"
        '<description><![CDATA[<li><img src="/img/sem_qv.png"></li>]]></description>'
        f"<georss:point>{position}</georss:point></item>"
        for code, position in positions.items()
    )
    return (
        '<?xml version="1.0" encoding="ISO-8859-15"?>'
        f'<rss xmlns:georss="http://www.georss.org/georss"><channel>{items}</channel></rss>'
    )


def area_table(codes):
    rows = "".join(
        f'<tr><td><div class="sprite-sem_ok"></div><td>'
        f'<a href="/perfil/{code}">Villa {code[-3:]}</a><td>12,5'
        for code in codes
    )
    return f"<html><body><table>{rows}</table></body></html>"


def profile(
    code, time, radiation=None, position="40º 25' N&nbsp;&nbsp;03º 41' W&nbsp;-&nbsp;650 m"
):
    values = {"Temperatura": "21.5 ºC", "Viento": "SO&nbsp;&nbsp;5 km/h", "Presión": "1015 hPa"}
    values |= {} if radiation is None else {"Radiación solar": radiation}
    values |= {"Precip.": "0.0 mm"}
    labels = "".join(f'<td class="titolet">{label}</td>' for label in values)
    cells = "".join(f'<td class="dadesactuals">{value}</td>' for value in values.values())
    return (
        '<html><head><meta http-equiv="Content-Type" '
        'content="text/html; charset=ISO-8859-15"></head>'
        f'<body><div id="content"><h1>Villa ({code})</h1>'
        '<table><tr><td class="titolseccio">Villa</td>'
        f'<td class="est_dades">{position}</td></tr><tr><td class="titolseccio">'
        f"EL TIEMPO ACTUAL Última actualización{written(time, '%d-%m-%Y %H:%M')} UTC</td></tr>"
        f"<tr>{labels}</tr><tr>{cells}</tr></table></div></body></html>"
    ).encode("iso-8859-15")


def ten_minutes(end, energies):
    """`energies` maps a station to its RAGLOB; None is a station with no sensor."""
    lines = [
        f"{code},A CORUÑA, AEROPUERTO,40.453,-3.5454,{(end - 600) * 1000},{end * 1000},"
        "ALT=58.0,TA=12.1,QTA=0" + ("" if energy is None else f",RAGLOB={energy},QRAGLOB=0")
        for code, energy in energies.items()
    ]
    return gzip.compress("\r\n".join(lines).encode("latin-1"), mtime=0)


def archive(root, end, energies):
    folder = (
        root
        / "datos_observacion/observaciones_diezminutales"
        / written(end, "%Y%m%d_diezminutales")
    )
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / written(end, "%Y%m%d%H%M_datos.csv.gz")
    path.write_bytes(ten_minutes(end, energies))
    return path


def radiation(date, noon_by_code):
    """The hour ending at solar noon has a value, and the others are empty."""
    hours = [str(hour) for hour in range(5, 21)]
    lines = [["RADIACION SOLAR"], [date], ["Estación", "Indicativo", *["Tipo", *hours, "SUMA"] * 3]]
    for code, noon in noon_by_code.items():
        blocks = {"GL": noon, "DF": 36, "DT": ""}
        cells = [
            [label, *(value if h == "12" else "" for h in hours), ""]
            for label, value in blocks.items()
        ]
        lines.append(["Madrid; Retiro", code, *(cell for block in cells for cell in block)])
    return "\r\n".join(";".join(f'"{cell}"' for cell in line) for line in lines)


def inventory(*codes):
    entry = {"nombre": "MADRID", "latitud": "402443N", "longitud": "034041W", "altitud": "667"}
    return [entry | {"indicativo": code} for code in codes]


def _slots(first, last):
    return range(at(first), at(last) + 86_400, 900)


def cams(asked, ghi=lambda start: 400):
    inputs = dict(re.findall(r"(\w+)=([^;]*)", asked.raw_query.partition("DataInputs=")[2]))
    form = "%Y-%m-%dT%H:%M:%S.0"
    rows = (
        f"{written(start, form)}/{written(start + 900, form)};300.0;{ghi(start) / 4:.4f};1.0000"
        for start in _slots(inputs["date_begin"], inputs["date_end"])
    )
    return "\n".join(
        ["# Time reference: Universal time (UT)", "# Observation period;TOA;GHI;Reliability", *rows]
    )


def helioclim(asked, ghi=lambda start: 400):
    rows = (
        f"{written(start, '%Y-%m-%d')};"
        f"{(start % 86_400 + 900) // 3600:02}:{(start + 900) % 3600 // 60:02};"
        f"{ghi(start) / 4:.1f};{2 if ghi(start) else 1}"
        for start in _slots(asked.query["firstday"], asked.query["lastday"])
    )
    return "\n".join(["# Time reference (hour);UT", "# Date;Time;Global Horiz;Code", *rows])


def galician(stamp, value, check=1):
    measure = {
        "codigoParametro": "RS_AVG_1.5m",
        "unidade": "W/m2",
        "valor": value,
        "lnCodigoValidacion": check,
    }
    return {"idEstacion": 10053, "instanteLecturaUTC": stamp, "listaMedidas": [measure]}


def catalan(stamp, value="500", base="SH"):
    return {
        "codi_estacio": "X4",
        "codi_variable": "36",
        "data_lectura": stamp,
        "valor_lectura": value,
        "codi_base": base,
    }


def aprs(fields, stamp="@151150z", code="EW0001", position="4025.00N/00341.00W"):
    return f"{code}>APRS,TCPXX*,qAX,CWOP-4:{stamp}{position}_220/004{fields}\r\n".encode()


def point(properties, lon=-3.68, lat=40.42):
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [lon, lat]},
        "properties": properties,
    }
