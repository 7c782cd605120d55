"""Shorthand for WFS requests and replies."""

from lxml import etree

NS = {
    "wfs": "http://www.opengis.net/wfs/2.0",
    "ows": "http://www.opengis.net/ows/1.1",
    "fes": "http://www.opengis.net/fes/2.0",
    "gml": "http://www.opengis.net/gml/3.2",
    "xlink": "http://www.w3.org/1999/xlink",
    "vgi": "urn:vgi-solar:features",
}


def fes(content):
    return f'<Filter xmlns="{NS["fes"]}" xmlns:gml="{NS["gml"]}">{content}</Filter>'


def compare(name, value, test="EqualTo", attributes=""):
    operands = f"<ValueReference>{name}</ValueReference><Literal>{value}</Literal>"
    return f"<PropertyIs{test} {attributes}>{operands}</PropertyIs{test}>"


def get(client, request="GetFeature", **parameters):
    common = {"SERVICE": "WFS", "VERSION": "2.0.0", "REQUEST": request}
    return client.get("/wfs", params=common | parameters)


def post(client, content, request="GetFeature", attributes=""):
    body = (
        f'<wfs:{request} xmlns:wfs="{NS["wfs"]}" xmlns:vgi="{NS["vgi"]}" xmlns:ows="{NS["ows"]}" '
        f'service="WFS" version="2.0.0" {attributes}>{content}</wfs:{request}>'
    )
    return client.post("/wfs", content=body, headers={"Content-Type": "application/xml"})


def tree(reply, status=200):
    assert reply.status_code == status, reply.text
    return etree.fromstring(reply.content)


def select(root, path):
    return root.xpath(path, namespaces=NS)


def texts(reply, field):
    return select(tree(reply), f"wfs:member/*/vgi:{field}/text()")


def refusal(reply, status=400):
    """The code, the locator and the text of an exception report."""
    (exception,) = select(tree(reply, status), "/ows:ExceptionReport/ows:Exception")
    return exception.get("exceptionCode"), exception.get("locator"), exception[0].text
