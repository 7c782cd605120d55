{% import "parts.xml" as parts %}
<sos:Capabilities version="2.0.0" {{ parts.namespaces("sos swes ows fes gml") }} xsi:schemaLocation="http://www.opengis.net/sos/2.0 http://schemas.opengis.net/sos/2.0/sos.xsd">
{% for section in common %}{{ section }}{% endfor %}
{% if "FilterCapabilities" in sections %}
<sos:filterCapabilities>
  <fes:Filter_Capabilities>
    <fes:Conformance>
      {% for name in ("ImplementsMinSpatialFilter", "ImplementsMinTemporalFilter") %}
      <fes:Constraint name="{{ name }}"><ows:NoValues/><ows:DefaultValue>TRUE</ows:DefaultValue></fes:Constraint>
      {% endfor %}
    </fes:Conformance>
    <fes:Spatial_Capabilities>
      <fes:GeometryOperands><fes:GeometryOperand name="gml:Envelope"/></fes:GeometryOperands>
      <fes:SpatialOperators><fes:SpatialOperator name="BBOX"/></fes:SpatialOperators>
    </fes:Spatial_Capabilities>
    <fes:Temporal_Capabilities>
      <fes:TemporalOperands><fes:TemporalOperand name="gml:TimeInstant"/><fes:TemporalOperand name="gml:TimePeriod"/></fes:TemporalOperands>
      <fes:TemporalOperators><fes:TemporalOperator name="During"/><fes:TemporalOperator name="TEquals"/></fes:TemporalOperators>
    </fes:Temporal_Capabilities>
  </fes:Filter_Capabilities>
</sos:filterCapabilities>
{% endif %}
{% if "Contents" in sections %}
<sos:contents><sos:Contents>
  {% for name in fields %}
  <swes:observableProperty>{{ name }}</swes:observableProperty>
  {% endfor %}
  {% for offering in offerings %}
  <swes:offering><sos:ObservationOffering>
    <swes:description>{{ offering.series.description }}</swes:description>
    <swes:identifier>{{ offering.id }}</swes:identifier>
    <swes:name>{{ offering.title }}</swes:name>
    <swes:procedure>{{ offering.id }}</swes:procedure>
    {% for format in sensor_formats %}
    <swes:procedureDescriptionFormat>{{ format }}</swes:procedureDescriptionFormat>
    {% endfor %}
    {% for name in offering.periods %}
    <swes:observableProperty>{{ name }}</swes:observableProperty>
    {% endfor %}
    <swes:relatedFeature><swes:FeatureRelationship><swes:target xlink:href="{{ offering.station.id }}"/></swes:FeatureRelationship></swes:relatedFeature>
    <sos:observedArea>{{ parts.envelope(offering.station) }}</sos:observedArea>
    <sos:phenomenonTime>{{ parts.period("t." ~ offering.id, *offering.period) }}</sos:phenomenonTime>
    {% for format in response_formats %}
    <sos:responseFormat>{{ format }}</sos:responseFormat>
    {% endfor %}
    <sos:observationType>http://www.opengis.net/def/observationType/OGC-OM/2.0/OM_Measurement</sos:observationType>
    <sos:featureOfInterestType>http://www.opengis.net/def/samplingFeatureType/OGC-OM/2.0/SF_SamplingPoint</sos:featureOfInterestType>
  </sos:ObservationOffering></swes:offering>
  {% endfor %}
</sos:Contents></sos:contents>
{% endif %}
</sos:Capabilities>
