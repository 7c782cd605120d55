{% import "parts.xml" as parts %}
<om:ObservationCollection gml:id="observations" xmlns:om="http://www.opengis.net/om/1.0" xmlns:swe="http://www.opengis.net/swe/1.0.1" xmlns:gml="http://www.opengis.net/gml" {{ parts.xlink_and_xsi() }} xsi:schemaLocation="http://www.opengis.net/om/1.0 http://schemas.opengis.net/om/1.0.0/extensions/observationSpecialization_override.xsd">
{% for one in observations %}
<om:member><om:Measurement gml:id="o{{ loop.index }}">
  <om:samplingTime>{{ parts.period_or_instant("p%d" % loop.index, one.start, one.end) }}</om:samplingTime>
  <om:procedure xlink:href="{{ one.procedure }}"/>
  <om:observedProperty xlink:href="{{ one.property }}"/>
  <om:featureOfInterest xlink:href="{{ one.feature_of_interest }}"/>
  {% for name, value in one.details.items() %}
  {% if value is boolean %}
  <om:parameter><swe:Boolean definition="{{ name }}"><swe:value>{{ value|lower }}</swe:value></swe:Boolean></om:parameter>
  {% elif value is string %}
  <om:parameter><swe:Category definition="{{ name }}"><swe:value>{{ value }}</swe:value></swe:Category></om:parameter>
  {% else %}
  <om:parameter><swe:Quantity definition="{{ name }}"><swe:uom code="{{ fields[one.property].unit }}"/><swe:value>{{ value }}</swe:value></swe:Quantity></om:parameter>
  {% endif %}
  {% endfor %}
  <om:result uom="{{ fields[one.property].unit }}">{{ one.value }}</om:result>
</om:Measurement></om:member>
{% else %}
<om:member xlink:href="urn:ogc:def:nil:OGC:inapplicable"/>
{% endfor %}
</om:ObservationCollection>
