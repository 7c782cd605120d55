{% import "parts.xml" as parts %}
<gda:GetDataAvailabilityResponse {{ parts.namespaces("gda gml") }}>
{% for offering in offerings %}
{% for name, period in offering.periods.items() %}
<gda:dataAvailabilityMember gml:id="{{ name }}.{{ offering.id }}">
  <gda:procedure xlink:href="{{ offering.id }}" xlink:title="{{ offering.title }}"/>
  <gda:observedProperty xlink:href="{{ name }}" xlink:title="{{ fields[name].description }}"/>
  <gda:featureOfInterest xlink:href="{{ offering.station.id }}" xlink:title="{{ offering.station.name }}"/>
  <gda:phenomenonTime>{{ parts.period("t.%s.%s" % (name, offering.id), *period) }}</gda:phenomenonTime>
</gda:dataAvailabilityMember>
{% endfor %}
{% endfor %}
</gda:GetDataAvailabilityResponse>
