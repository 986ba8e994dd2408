<?xml version="1.0" encoding="UTF-8"?>
{% set mark = _("Simulated") ~ ": " if frame.simulated else "" %}
{% set own = identifier ~ ":" ~ language.code ~ (":" ~ slug if place else "") %}
{% set newest = updated if place else site.newest_data %}
{% macro named(where) %}{{ mark }}{{ where.names|pick|printable|truncate(80, true) }}{% endmacro %}
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ language.code }}">
  <id>{{ own }}</id>
  <title>{{ mark }}{{ config.title|pick }} · {% if place %}{{ place.names|pick|printable }} · {{ _("Changes of level or trend") }}{% else %}{{ _("Changes of trend") }}{% endif %}</title>
  <author><name>{{ config.title|pick }}</name></author>
  <updated>{{ newest or never }}T00:00:00Z</updated>
  <link rel="self" href="{{ root }}{{ language.code }}/{{ path }}feed.xml"/>
  <link href="{{ link(path) }}"/>
  {% for each in standings %}
  <entry>
    <id>{{ own }}:{{ each.disease }}:now</id>
    <title>{{ named(place) }} · {{ each.disease|disease }}: {{ each.texts(language)|join("; ")|printable }}</title>
    <updated>{{ each.answers|map(attribute="day")|max|default(each.silence and each.silence.since or newest or never) }}T00:00:00Z</updated>
    <link href="{{ link(path) }}"/>
    <summary>{{ _("The present state.") }}{% if each.silence %} {{ each.silence.sentence(language)|printable }}{% endif %}{% for answer in each.answers %} {% if each.borrowed %}{{ answer.place.names|pick|printable }}: {% endif %}{{ answer.headline|sentence(answer.place) }} {{ answer.credits|credits|printable }}.{% endfor %}</summary>
  </entry>
  {% endfor %}
  {% if not place and situation.tallies.values()|sum(attribute="places") %}
  <entry>
    <id>{{ own }}:now</id>
    <title>{{ mark }}{{ situation.sentences(language)|first }}</title>
    <updated>{{ newest or never }}T00:00:00Z</updated>
    <link href="{{ link(path) }}"/>
    <summary>{{ _("The present state.") }} {{ situation.sentences(language)|join(" ") }}</summary>
  </entry>
  {% endif %}
  {% for answer, change in changes %}
  {% set before, after, kind = change.before, change.after, answer.place.kind %}
  <entry>
    <id>{{ identifier }}:{{ language.code }}:{{ answer.disease }}:{{ answer.slug }}:{{ after.end }}</id>
    <title>{{ named(answer.place) }} · {{ answer.disease|disease }}: {% if after.level %}{{ after.level|level }} · {% endif %}{{ after.headline.verdict|verdict(kind) }} ({{ after.end|date("medium") }})</title>
    <updated>{{ after.end }}T00:00:00Z</updated>
    <link href="{{ link(path if place else frame.addresses.region(answer)) }}"/>
    <summary>{{ after.headline|sentence(answer.place) }} {{ _("A week before: %(trend)s.", trend=(before.level|level ~ " · " if before.level else "") ~ before.headline.verdict|verdict(kind)) }} {{ answer.credits|credits|printable }}</summary>
  </entry>
  {% endfor %}
</feed>
