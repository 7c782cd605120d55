{% import "parts.xml" as parts %}
<sos:GetFeatureOfInterestResponse {{ parts.namespaces("sos sams sf gml") }} xsi:schemaLocation="http://www.opengis.net/sos/2.0 http://schemas.opengis.net/sos/2.0/sos.xsd http://www.opengis.net/samplingSpatial/2.0 http://schemas.opengis.net/samplingSpatial/2.0/spatialSamplingFeature.xsd">
{% for station in stations %}
<sos:featureMember><sams:SF_SpatialSamplingFeature gml:id="{{ station.id }}">
  <gml:description>Station {{ station.station }}</gml:description>
  <gml:identifier codeSpace="urn:vgi-solar:features">{{ station.id }}</gml:identifier>
  <gml:name>{{ station.name }}</gml:name>
  <sf:type xlink:href="http://www.opengis.net/def/samplingFeatureType/OGC-OM/2.0/SF_SamplingPoint"/>
  <sf:sampledFeature xlink:href="http://www.opengis.net/def/nil/OGC/0/unknown"/>
  <sams:shape>{{ parts.point(station) }}</sams:shape>
</sams:SF_SpatialSamplingFeature></sos:featureMember>
{% endfor %}
</sos:GetFeatureOfInterestResponse>
