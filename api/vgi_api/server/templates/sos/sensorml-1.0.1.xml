{% import "parts.xml" as parts %}
{% set station = offering.station %}
<sml:SensorML version="1.0.1" xmlns:sml="http://www.opengis.net/sensorML/1.0.1" xmlns:swe="http://www.opengis.net/swe/1.0.1" xmlns:gml="http://www.opengis.net/gml" {{ parts.xlink_and_xsi() }} xsi:schemaLocation="http://www.opengis.net/sensorML/1.0.1 http://schemas.opengis.net/sensorML/1.0.1/sensorML.xsd">
<sml:member><sml:System gml:id="{{ offering.id }}">
  <gml:description>{{ offering.series.description }}</gml:description>
  <gml:name>{{ offering.title }}</gml:name>
  <sml:identification><sml:IdentifierList>
    <sml:identifier name="uniqueID"><sml:Term definition="urn:ogc:def:identifier:OGC:uniqueID"><sml:value>{{ offering.id }}</sml:value></sml:Term></sml:identifier>
  </sml:IdentifierList></sml:identification>
  <sml:classification><sml:ClassifierList>
    {% for name in ("network", "grade") if station[name] %}
    <sml:classifier name="{{ name }}"><sml:Term definition="urn:vgi-solar:{{ name }}"><sml:value>{{ station[name] }}</sml:value></sml:Term></sml:classifier>
    {% endfor %}
  </sml:ClassifierList></sml:classification>
  <sml:location>{{ parts.point(station) }}</sml:location>
  <sml:outputs><sml:OutputList>
    {% for name in offering.periods %}
    <sml:output name="{{ name }}"><swe:Quantity definition="{{ name }}"><gml:description>{{ fields[name].description }}</gml:description><swe:uom code="{{ fields[name].unit }}"/></swe:Quantity></sml:output>
    {% endfor %}
  </sml:OutputList></sml:outputs>
</sml:System></sml:member>
</sml:SensorML>
