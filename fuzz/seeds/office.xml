<title>T</title><created>2024-03-05</created>
<style styleId='h'><name val='heading 1'/><basedOn val='h'/></style>
<abstractNum abstractNumId='1'><lvl ilvl='0'><start val='1'/><numFmt val='lowerRoman'/><lvlText val='%1.'/></lvl></abstractNum>
<num numId='1'><abstractNumId val='1'/><lvlOverride ilvl='0'><startOverride val='2'/></lvlOverride></num>
<p><pPr><pStyle val='h'/><numPr><numId val='1'/><ilvl val='0'/></numPr></pPr><hyperlink r:id='part'><r><rPr><b/></rPr><t>a</t><footnoteReference id='1'/></r></hyperlink></p>
<footnote id='1'><p><t>Note</t></p></footnote>
<tbl><tr><trPr><gridBefore val='1'/></trPr><tc><tcPr><gridSpan val='2'/><vMerge/></tcPr><p><t>b</t></p></tc></tr></tbl>
<sldId r:id='part'/><sld><sp><nvSpPr><nvPr><ph type='body'/></nvPr></nvSpPr><txBody><p><pPr lvl='1'><buAutoNum startAt='2'/></pPr><r><rPr b='1'/><t>c</t></r></p></txBody></sp>
<graphicFrame><graphic><graphicData><tbl><tr><tc gridSpan='2' rowSpan='2'><txBody><p><r><t>d</t></r></p></txBody></tc></tr></tbl></graphicData></graphic></graphicFrame></sld>
<workbookPr date1904='1'/><sheet name='S' r:id='part'/><si><t>e_x000D_é</t></si>
<numFmts><numFmt numFmtId='170' formatCode='[h]:mm'/></numFmts><cellXfs><xf numFmtId='14'/><xf numFmtId='170'/></cellXfs>
<row><c r='B1' t='s'><v>0</v></c><c s='0'><v>45356.75</v></c><c s='1'><v>1.5</v></c></row>
