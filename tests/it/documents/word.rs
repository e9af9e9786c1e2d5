//! What Word and PowerPoint store in other ways than as plain text.

use super::build::{office, table};
use super::markdown;

fn docx(body: &str, related: &[(&str, &str)]) -> String {
    markdown("a.docx", office("word", body, related))
}

fn text(text: &str) -> String {
    format!("<r><t>{text}</t></r>")
}

#[test]
fn equations_become_tex() {
    let [one, three, four, n, x] = ["1", "3", "4", "n", "x"].map(text);
    let fraction = format!("<oMath><f><num>{three}</num><den>{four}</den></f></oMath>");
    let sum = format!(
        "<nary><naryPr><chr val='∑'/></naryPr><sub>{one}</sub><sup>{n}</sup><e><rad><deg/><e><sSup><e>{x}</e><sup>{three}</sup></sSup></e></rad></e></nary>"
    );
    let body = format!(
        "<p>{}{fraction}{}</p><p><oMathPara><oMath>{sum}</oMath></oMathPara></p>",
        text("Fill "),
        text(" of it.")
    );
    assert_eq!(docx(&body, &[]), "Fill $\\frac{3}{4}$ of it.\n\n$$\\sum_{1}^{n} \\sqrt{x^{3}}$$");
}

#[test]
fn symbols_indices_and_drop_caps_read_as_they_show() {
    let body = "<p><pPr><framePr dropCap='drop'/></pPr><r><t>T</t></r></p><p><r><t>ake 50 </t><sym font='Symbol' char='F06D'/><t>g </t></r>\
                <r><rPr><rFonts ascii='Symbol'/></rPr><t>±</t></r><r><t> in H</t></r><r><rPr><rStyle val='Low'/></rPr><t>2</t></r><r><t>O</t></r></p>";
    let styles = "<style styleId='Low'><rPr><vertAlign val='subscript'/></rPr></style>";
    assert_eq!(docx(body, &[("styles", styles)]), "Take 50 μg ± in H<sub>2</sub>O");
}

#[test]
fn clauses_have_the_numbers_that_word_shows() {
    let levels = [("decimal", "%1."), ("decimal", "%1.%2"), ("lowerLetter", "(%3)")].into_iter().zip(0..);
    let levels: String = levels
        .map(|((kind, label), at)| format!("<lvl ilvl='{at}'><numFmt val='{kind}'/><lvlText val='{label}'/></lvl>"))
        .collect();
    let numbering =
        format!("<abstractNum abstractNumId='0'>{levels}</abstractNum><num numId='1'><abstractNumId val='0'/></num>");
    let item =
        |level, words| format!("<p><pPr><numPr><ilvl val='{level}'/><numId val='1'/></numPr></pPr>{}</p>", text(words));
    let body = [
        item(0, "Goods"),
        item(0, "Pay"),
        item(1, "Monthly"),
        item(2, "Early"),
        format!("<p>{}</p>", text("Aside")),
        item(1, "Refunds"),
    ];
    let expected = "1. Goods\n2. Pay\n   - 2.1 Monthly\n     - (a) Early\n\nAside\n\n- 2.2 Refunds";
    assert_eq!(docx(&body.concat(), &[("numbering", &numbering)]), expected);
}

#[test]
fn an_inner_table_keeps_its_rows() {
    let row = |first: &str, second: &str| format!("<tr><tc><p>{}</p></tc><tc>{second}</tc></tr>", text(first));
    let cell = |words| format!("<p>{}</p>", text(words));
    let inner = format!("<tbl>{}{}</tbl>", row("Seats", &cell("five")), row("Disks", &cell("nine")));
    let outer = format!("<tbl>{}{}</tbl>", row("Plan", &cell("Limits")), row("Basic", &inner));
    assert_eq!(docx(&outer, &[]), table(&["Plan,Limits", "Basic,Seats; five<br>Disks; nine"]));
}

#[test]
fn charts_give_their_data_and_smart_art_its_tree() {
    let cache = |first, second| format!("<pt idx='0'><v>{first}</v></pt><pt idx='1'><v>{second}</v></pt>");
    let chart = format!(
        "<chart><plotArea><barChart><ser><tx><v>Share</v></tx><cat><strRef><strCache>{}</strCache></strRef></cat>\
         <val><numRef><numCache><formatCode>0%</formatCode>{}</numCache></numRef></val></ser></barChart></plotArea></chart>",
        cache("East", "West"),
        cache("0.25", "0.75")
    );
    let point = |id, words| format!("<pt modelId='{id}'><t><p>{}</p></t></pt>", text(words));
    let diagram = [
        point(3, "Clerk"),
        point(2, "Chief"),
        "<pt modelId='1'/><cxn srcId='1' destId='2'/><cxn srcId='2' destId='3'/>".into(),
    ]
    .concat();
    let body = "<p><r><graphicData><chart r:id='chart'/></graphicData><graphicData><relIds r:dm='diagram'/></graphicData></r></p>";
    let expected = table(&[",Share", "East,25%", "West,75%"]) + "\n\n- Chief\n  - Clerk";
    assert_eq!(docx(body, &[("chart", &chart), ("diagram", &diagram)]), expected);
}

#[test]
fn the_shapes_of_a_slide_are_read_by_position() {
    let shape = |x, y, words| {
        format!(
            "<sp><spPr><xfrm><off x='{x}' y='{y}'/><ext cx='400' cy='100'/></xfrm></spPr><txBody><p>{}</p></txBody></sp>",
            text(words)
        )
    };
    let shapes = [
        shape(500, 200, "Slow"),
        shape(0, 900, "End"),
        shape(0, 100, "For"),
        shape(500, 100, "Against"),
        shape(0, 200, "Cheap"),
    ];
    let deck = office("ppt", "<sldId r:id='slide'/>", &[("slide", &format!("<sld>{}</sld>", shapes.concat()))]);
    assert_eq!(markdown("a.pptx", deck), "## Slide 1\n\nFor\n\nCheap\n\nAgainst\n\nSlow\n\nEnd");
}
