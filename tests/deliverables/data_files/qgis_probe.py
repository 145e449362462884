"""Open projects in QGIS, render each beside itself as a PNG, and print what QGIS found as JSON.

Runs under the Python that QGIS was built for: `python3 qgis_probe.py PROJECT.qgz ...`
"""

import json
import sys
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor


def describe(layer):
    found = {"valid": layer.isValid(), "crs": layer.crs().authid(), "renderer": layer.renderer().type()}
    if isinstance(layer, core.QgsRasterLayer):
        return found
    renderer, context = layer.renderer().clone(), core.QgsRenderContext()
    renderer.startRender(context, layer.fields())
    symbols = [renderer.originalSymbolForFeature(feature, context) for feature in layer.getFeatures()]
    found["colours"] = [symbol.color().name() if symbol else None for symbol in symbols]
    found["strokes"] = sorted({part.layerType() for symbol in renderer.symbols(context) for part in symbol})
    renderer.stopRender(context)
    found["aliases"] = {field.name(): field.alias() for field in layer.fields() if field.name() != "fid"}
    if layer.labelsEnabled():
        found["texts"] = core.QgsVectorLayerUtils.getValues(layer, layer.labeling().settings().fieldName)[0]
        found["texts"] = [str(text) for text in found["texts"]]
    return found


def render(project, extent, path):
    settings = core.QgsMapSettings()
    settings.setLayers(project.layerTreeRoot().checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setExtent(extent)
    settings.setOutputSize(QSize(1400, 1100))
    settings.setBackgroundColor(QColor("white"))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(path))
    labels = {}
    results = job.takeLabelingResults()
    for label in results.labelsWithinRect(extent):
        labels.setdefault(stem(project.mapLayer(label.layerID)), []).append(label.labelText)
    return {"labels": labels, "errors": [error.message for error in job.errors()]}


def stem(layer):
    return layer.source().split("layername=")[1] if "|" in layer.source() else Path(layer.source()).stem


def opened_alone(layer, folder):
    """The same data, added to an empty project as a user would."""
    if isinstance(layer, core.QgsRasterLayer):
        return [core.QgsRasterLayer(layer.source())]
    shapefile = folder / "shapefiles" / f"{stem(layer)}.shp"
    return [core.QgsVectorLayer(source, "alone", "ogr") for source in (layer.source(), str(shapefile))]


def probe(path):
    project = core.QgsProject.instance()
    was_read = project.read(str(path))
    view, layers = project.viewSettings().defaultViewExtent(), project.layerTreeRoot().layerOrder()
    return {
        "read": was_read,
        "title": project.title(),
        "note": project.metadata().abstract(),
        "crs": project.crs().authid(),
        "view": [view.xMinimum(), view.yMinimum(), view.xMaximum(), view.yMaximum()],
        "groups": [group.name() for group in project.layerTreeRoot().children()],
        "names": {stem(layer): layer.name() for layer in layers},
        "sources": [layer.source() for layer in layers],
        "layers": {stem(layer): describe(layer) for layer in layers},
        "alone": {stem(layer): [describe(each) for each in opened_alone(layer, path.parent)] for layer in layers},
        **render(project, view, path.with_suffix(".png")),
    }


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    print(json.dumps([probe(Path(name)) for name in sys.argv[1:]]))
    core.QgsProject.instance().clear()
    application.exitQgis()
