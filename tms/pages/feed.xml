<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:opensearch="http://a9.com/-/spec/opensearch/1.1/">
<id>{{ site }}{{ own_address }}</id>
<title>{{ library }}: {{ title }}</title>
<updated>{{ updated.isoformat() }}</updated>
<author><name>{{ library }}</name></author>
<link rel="self" type="application/atom+xml" href="{{ site }}{{ own_address }}"/>
<link rel="alternate" type="text/html" href="{{ site }}{{ page_address }}"/>
<link rel="search" type="application/opensearchdescription+xml" href="{{ site }}/opensearch.xml"/>
<opensearch:totalResults>{{ total }}</opensearch:totalResults>
<opensearch:itemsPerPage>{{ entries|length }}</opensearch:itemsPerPage>
<opensearch:Query role="request" searchTerms="{{ words|urlencode }}"/>
{% for identity, entry in entries.items() %}
<entry>
<id>{{ identity }}</id>
<title>{{ entry.title }}</title>
<updated>{{ entry.updated.isoformat() }}</updated>
<link rel="alternate" type="text/html" href="{{ site }}{{ entry.address }}"/>
{% for name in entry.authors %}
<author><name>{{ name }}</name></author>
{% endfor %}
{% if entry.summary %}
<summary>{{ entry.summary }}</summary>
{% endif %}
</entry>
{% endfor %}
</feed>
