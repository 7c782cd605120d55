"""Headless QGIS, run by Debian's Python: one JSON call a line in, one JSON answer a line out."""

import json
import sys
import traceback

from qgis import core
from qgis.PyQt.QtCore import QDateTime, QSize, Qt, QVariant
from qgis.PyQt.QtGui import QColor

SIZE = 400


def opened(provider, uri):
    if provider == "wms":
        layer = core.QgsRasterLayer(uri, "layer", provider)
    else:
        options = core.QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
        layer = core.QgsVectorLayer(uri, "layer", provider, options)
        # In the application's order: 3.22 forgets the time settings of a style loaded earlier.
        layer.loadDefaultStyle()
    assert layer.isValid(), layer.error().summary()
    return layer


def plain(value):
    if isinstance(value, QDateTime):
        return value.toUTC().toString(Qt.ISODate)
    return None if isinstance(value, QVariant) else value


def time_range(period):
    start, end = (QDateTime.fromString(text, Qt.ISODate) for text in period)
    return core.QgsDateTimeRange(start, end, True, False)


def read(provider, uri, box=None, expression=None, subset=None, period=None):
    """`subset` is the layer's filter, which goes to the server; `period` is the slider's frame."""
    layer, request = opened(provider, uri), core.QgsFeatureRequest()
    assert not subset or layer.setSubsetString(subset)
    if box:
        request.setFilterRect(core.QgsRectangle(*box))
        request.setFlags(core.QgsFeatureRequest.ExactIntersect)
    if period:
        time = layer.temporalProperties()
        time.setMode(time.ModeFeatureDateTimeStartAndEndFromFields)
        time.setStartField("start")
        time.setEndField("end")
        time.setIsActive(True)
        context = core.QgsVectorLayerTemporalContext()
        context.setLayer(layer)
        expression = time.createFilterString(context, time_range(period))
    if expression:
        request.setFilterExpression(expression)
    names, rows = layer.fields().names(), []
    for feature in layer.getFeatures(request):
        outline = feature.geometry().boundingBox()
        corner = [outline.xMinimum(), outline.yMinimum()] if feature.hasGeometry() else None
        rows.append({name: plain(feature[name]) for name in names} | {"corner": corner})
    extent = layer.extent()
    return {
        "types": {field.name(): QVariant.typeToName(field.type()) for field in layer.fields()},
        "geometry": core.QgsWkbTypes.displayString(layer.wkbType()),
        "count": layer.featureCount(),
        "extent": [extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()],
        "rows": rows,
        "errors": layer.dataProvider().errors(),
    }


def around(lon, lat, crs):
    """A map's CRS, a point in it, and an extent in which the point is off the centre."""
    system, degrees = map(core.QgsCoordinateReferenceSystem.fromOgcWmsCrs, (crs, "EPSG:4326"))
    point = core.QgsCoordinateTransform(degrees, system, core.QgsProject()).transform(lon, lat)
    x, y, step = point.x(), point.y(), 0.1 if system.isGeographic() else 10_000
    return system, point, core.QgsRectangle(x - step, y - step, x + 3 * step, y + 3 * step)


def colour_at(provider, uri, lon, lat, crs="EPSG:4326", period=None):
    """Red, green, blue and alpha where QGIS draws a place."""
    layer, settings = opened(provider, uri), core.QgsMapSettings()
    system, _, extent = around(lon, lat, crs)
    settings.setLayers([layer])
    settings.setDestinationCrs(system)
    settings.setOutputSize(QSize(SIZE, SIZE))
    settings.setExtent(extent)
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    if period:
        settings.setIsTemporal(True)
        settings.setTemporalRange(time_range(period))
    context = core.QgsExpressionContext()
    context.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = core.QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()
    assert not job.errors(), job.errors()[0].message
    return job.renderedImage().pixelColor(SIZE // 4, SIZE * 3 // 4).getRgb()


def identify(uri, lon, lat, crs):
    layer = opened("wms", uri)
    _, point, extent = around(lon, lat, crs)
    as_features = core.QgsRaster.IdentifyFormatFeature
    result = layer.dataProvider().identify(point, as_features, extent, SIZE, SIZE)
    assert result.isValid(), result.error().summary()
    return [
        {"name": feature["name"], "metres_off": feature.geometry().asPoint().distance(point)}
        for stores in result.results().values()
        for store in stores
        for feature in store.features()
    ]


def slider_range(provider, uri):
    project = core.QgsProject()
    project.addMapLayer(opened(provider, uri))
    whole = core.QgsTemporalUtils.calculateTemporalRangeForProject(project)
    return [plain(whole.begin()), plain(whole.end())]


def save_style(uri, name, colour):
    """As a user does with Save Style, making it the default."""
    layer = opened("ogr", uri)
    layer.setRenderer(
        core.QgsSingleSymbolRenderer(core.QgsMarkerSymbol.createSimple({"color": colour}))
    )
    core.QgsSettings().setValue("qgis/overwriteStyle", True)
    return layer.saveStyleToDatabase(name, "", True, "")


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    for line in sys.stdin:
        call = json.loads(line)
        try:
            answer = {"result": globals()[call["name"]](*call["args"], **call["options"])}
        except Exception:
            answer = {"failure": traceback.format_exc()}
        print(json.dumps(answer), flush=True)
    application.exitQgis()
