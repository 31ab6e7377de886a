<?xml version="1.0" encoding="UTF-8"?>
<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
<ShortName>{{ short_name }}</ShortName>
<Description>Search {{ library }}</Description>
<InputEncoding>UTF-8</InputEncoding>
{% set query = "?q={searchTerms}" ~ ("&base=" ~ base if base else "") %}
<Url type="text/html" template="{{ site }}/search{{ query }}"/>
<Url type="application/atom+xml" template="{{ site }}/feed{{ query }}"/>
</OpenSearchDescription>
