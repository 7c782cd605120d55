{% import "parts.xml" as parts %}
{% set station = offering.station %}
<sml:PhysicalSystem gml:id="{{ offering.id }}" {{ parts.namespaces("sml swe gml") }} xsi:schemaLocation="http://www.opengis.net/sensorml/2.0 http://schemas.opengis.net/sensorML/2.0/sensorML.xsd">
  <gml:description>{{ offering.series.description }}</gml:description>
  <gml:identifier codeSpace="uniqueID">{{ offering.id }}</gml:identifier>
  <gml:name>{{ offering.title }}</gml:name>
  <sml:classification><sml:ClassifierList>
    {% for name in ("network", "grade") if station[name] %}
    <sml:classifier><sml:Term definition="urn:vgi-solar:{{ name }}"><sml:label>{{ name }}</sml:label><sml:value>{{ station[name] }}</sml:value></sml:Term></sml:classifier>
    {% endfor %}
  </sml:ClassifierList></sml:classification>
  <sml:featuresOfInterest><sml:FeatureList><sml:feature xlink:href="{{ station.id }}"/></sml:FeatureList></sml:featuresOfInterest>
  <sml:outputs><sml:OutputList>
    {% for name in offering.periods %}
    <sml:output name="{{ name }}"><swe:Quantity definition="{{ name }}"><swe:label>{{ fields[name].description }}</swe:label><swe:uom code="{{ fields[name].unit }}"/></swe:Quantity></sml:output>
    {% endfor %}
  </sml:OutputList></sml:outputs>
  <sml:position>{{ parts.point(station) }}</sml:position>
</sml:PhysicalSystem>
