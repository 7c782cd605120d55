{% import "parts.xml" as parts %}
<swes:DescribeSensorResponse {{ parts.namespaces("swes") }} xsi:schemaLocation="http://www.opengis.net/swes/2.0 http://schemas.opengis.net/swes/2.0/swes.xsd">
<swes:procedureDescriptionFormat>{{ format }}</swes:procedureDescriptionFormat>
<swes:description><swes:SensorDescription><swes:data>
{% include description %}

</swes:data></swes:SensorDescription></swes:description>
</swes:DescribeSensorResponse>
