{# What several documents share. The GML here is the same in 3.1.1 and 3.2. #}

{% macro namespaces(prefixes) %}
{% set known = {
  "sos": "sos/2.0", "swes": "swes/2.0", "om": "om/2.0", "gml": "gml/3.2", "fes": "fes/2.0",
  "ows": "ows/1.1", "sf": "sampling/2.0", "sams": "samplingSpatial/2.0", "gda": "sosgda/1.0",
  "sml": "sensorml/2.0", "swe": "swe/2.0",
} %}
{% for prefix in prefixes.split() %}xmlns:{{ prefix }}="http://www.opengis.net/{{ known[prefix] }}" {% endfor %}{{ xlink_and_xsi() }}
{%- endmacro %}

{% macro xlink_and_xsi() -%}
xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
{%- endmacro %}

{% macro instant(id, time) -%}
<gml:TimeInstant gml:id="{{ id }}"><gml:timePosition>{{ time|time }}</gml:timePosition></gml:TimeInstant>
{%- endmacro %}

{% macro period(id, start, end) -%}
<gml:TimePeriod gml:id="{{ id }}"><gml:beginPosition>{{ start|time }}</gml:beginPosition><gml:endPosition>{{ end|time }}</gml:endPosition></gml:TimePeriod>
{%- endmacro %}

{% macro period_or_instant(id, start, end) -%}
{{ period(id, start, end) if start < end else instant(id, end) }}
{%- endmacro %}

{% macro envelope(station) -%}
<gml:Envelope srsName="{{ crs }}"><gml:lowerCorner>{{ station.position }}</gml:lowerCorner><gml:upperCorner>{{ station.position }}</gml:upperCorner></gml:Envelope>
{%- endmacro %}

{% macro point(station) -%}
<gml:Point gml:id="g.{{ station.id }}" srsName="{{ crs }}"><gml:pos>{{ station.position }}</gml:pos></gml:Point>
{%- endmacro %}
