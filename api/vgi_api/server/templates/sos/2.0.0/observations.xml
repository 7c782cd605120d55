{% import "parts.xml" as parts %}
<sos:GetObservationResponse {{ parts.namespaces("sos om gml") }} xmlns:xsd="http://www.w3.org/2001/XMLSchema" xsi:schemaLocation="http://www.opengis.net/sos/2.0 http://schemas.opengis.net/sos/2.0/sos.xsd">
{% for one in observations %}
<sos:observationData><om:OM_Observation gml:id="o{{ loop.index }}">
  <om:type xlink:href="http://www.opengis.net/def/observationType/OGC-OM/2.0/OM_Measurement"/>
  <om:phenomenonTime>{{ parts.period_or_instant("p%d" % loop.index, one.start, one.end) }}</om:phenomenonTime>
  <om:resultTime>{{ parts.instant("r%d" % loop.index, one.end) }}</om:resultTime>
  <om:procedure xlink:href="{{ one.procedure }}"/>
  {% for name, value in one.details.items() %}
  <om:parameter><om:NamedValue><om:name xlink:href="{{ name }}"/>
    {% if value is boolean %}
    <om:value xsi:type="xsd:boolean">{{ value|lower }}</om:value>
    {% elif value is string %}
    <om:value xsi:type="xsd:string">{{ value }}</om:value>
    {% else %}
    <om:value xsi:type="gml:MeasureType" uom="{{ fields[one.property].unit }}">{{ value }}</om:value>
    {% endif %}
  </om:NamedValue></om:parameter>
  {% endfor %}
  <om:observedProperty xlink:href="{{ one.property }}"/>
  <om:featureOfInterest xlink:href="{{ one.feature_of_interest }}"/>
  <om:result xsi:type="gml:MeasureType" uom="{{ fields[one.property].unit }}">{{ one.value }}</om:result>
</om:OM_Observation></sos:observationData>
{% endfor %}
</sos:GetObservationResponse>
