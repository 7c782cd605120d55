{% import "parts.xml" as parts %}
<sos:Capabilities version="1.0.0" xmlns:sos="http://www.opengis.net/sos/1.0" xmlns:om="http://www.opengis.net/om/1.0" xmlns:gml="http://www.opengis.net/gml" {{ parts.xlink_and_xsi() }} xsi:schemaLocation="http://www.opengis.net/sos/1.0 http://schemas.opengis.net/sos/1.0.0/sosAll.xsd">
{% for section in common %}{{ section }}{% endfor %}
{% if offerings %}
<sos:Contents><sos:ObservationOfferingList>
  {% for offering in offerings %}
  <sos:ObservationOffering gml:id="{{ offering.id }}">
    <gml:description>{{ offering.series.description }}</gml:description>
    <gml:name>{{ offering.title }}</gml:name>
    <gml:boundedBy>{{ parts.envelope(offering.station) }}</gml:boundedBy>
    <sos:time>{{ parts.period("t." ~ offering.id, *offering.period) }}</sos:time>
    <sos:procedure xlink:href="{{ offering.id }}"/>
    {% for name in offering.periods %}
    <sos:observedProperty xlink:href="{{ name }}"/>
    {% endfor %}
    <sos:featureOfInterest xlink:href="{{ offering.station.id }}"/>
    {% for format in response_formats %}
    <sos:responseFormat>{{ format }}</sos:responseFormat>
    {% endfor %}
    <sos:resultModel>om:Measurement</sos:resultModel>
    <sos:responseMode>inline</sos:responseMode>
  </sos:ObservationOffering>
  {% endfor %}
</sos:ObservationOfferingList></sos:Contents>
{% endif %}
</sos:Capabilities>
