<?xml version="1.0" encoding="ISO-8859-1"?><meta charset="gbk">
<urlset xmlns:image="i"><url><loc><![CDATA[https://site.test/]]>a?b&amp;c&#49;</loc><lastmod>2024-03-05</lastmod>
<image:loc>x</image:loc></url><sitemap><loc>b.xml</loc></sitemap><entry><link rel="alternate" href="c"/></entry></urlset>
