{# Rows for which `expression` is false. Where it is NULL, for want of a value, the row passes. #}
{% test holds(model, expression) %}
select * from {{ model }} where not ({{ expression }})
{% endtest %}
