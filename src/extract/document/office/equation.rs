//! Office's equations (ECMA-376 part 1, section 22.1) as TeX.

use unicode_normalization::UnicodeNormalization;

use super::xml::Element;
use crate::extract::document::symbols;

const FUNCTIONS: [&str; 21] = [
    "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "arcsin", "arccos", "arctan", "log", "ln", "exp",
    "lim", "min", "max", "det", "sup", "inf",
];

pub fn tex(element: &Element) -> String {
    let part = |name| element.get(name).map(tex).unwrap_or_default();
    let parts = |name| element.all(name).map(tex).collect::<Vec<_>>();
    let setting = |path, default: &str| element.value(path).map_or(default.to_owned(), String::from);
    let script = |mark, name| Some(part(name)).filter(|it| !it.is_empty()).map(|it| format!("{mark}{{{it}}}"));
    let scripts = || script('_', "sub").into_iter().chain(script('^', "sup")).collect::<String>();
    let base = || Some(part("e")).map(|it| if it.chars().count() == 1 { it } else { format!("{{{it}}}") });
    match element.name() {
        "t" => text(&element.text),
        "sym" => text(&symbol(element).map(String::from).unwrap_or_default()),
        "r" if element.get("rPr/nor").is_some() => format!("\\text{{{}}}", parts("t").concat()),
        "f" => match setting("fPr/type", "bar").as_str() {
            "noBar" => format!("{{{} \\atop {}}}", part("num"), part("den")),
            _ => format!("\\frac{{{}}}{{{}}}", part("num"), part("den")),
        },
        "sSub" | "sSup" | "sSubSup" => base().unwrap_or_default() + &scripts(),
        "sPre" => format!("{{}}{}{}", scripts(), part("e")),
        "rad" => match part("deg") {
            degree if degree.is_empty() => format!("\\sqrt{{{}}}", part("e")),
            degree => format!("\\sqrt[{degree}]{{{}}}", part("e")),
        },
        "nary" => format!("{}{} {}", operator(&setting("naryPr/chr", "∫")), scripts(), part("e")),
        "d" => {
            let inside = parts("e").join(&text(&setting("dPr/sepChr", "|").chars().take(1).collect::<String>()));
            [text(&setting("dPr/begChr", "(")), inside, text(&setting("dPr/endChr", ")"))].concat()
        }
        "func" => format!("{} {}", part("fName"), part("e")),
        "limLow" => format!("{}_{{{}}}", part("e"), part("lim")),
        "limUpp" => format!("\\overset{{{}}}{{{}}}", part("lim"), part("e")),
        "acc" => format!("\\{}{{{}}}", accent(&setting("accPr/chr", "\u{302}")), part("e")),
        "bar" if setting("barPr/pos", "bot") == "top" => format!("\\overline{{{}}}", part("e")),
        "bar" => format!("\\underline{{{}}}", part("e")),
        "groupChr" => match setting("groupChrPr/chr", "⏟").as_str() {
            "⏟" => format!("\\underbrace{{{}}}", part("e")),
            "⏞" => format!("\\overbrace{{{}}}", part("e")),
            other => format!("\\overset{{{}}}{{{}}}", part("e"), text(other)),
        },
        "m" => format!("\\begin{{matrix}}{}\\end{{matrix}}", parts("mr").join(" \\\\ ")),
        "mr" => parts("e").join(" & "),
        // In an array of equations, an ampersand marks where they align.
        "eqArr" => format!("\\begin{{aligned}}{}\\end{{aligned}}", parts("e").join(" \\\\ ").replace("\\&", "&")),
        "oMathPara" => parts("oMath").join(" \\\\ "),
        "del" | "moveFrom" => String::new(),
        name if name.ends_with("Pr") => String::new(),
        _ => element.children.iter().map(tex).collect(),
    }
}

/// The character that Insert > Symbol stored.
pub fn symbol(element: &Element) -> Option<char> {
    let code = char::from_u32(u32::from_str_radix(&element.attribute("char")?, 16).ok()?)?;
    Some(symbols::shown(&element.attribute("font").unwrap_or_default(), code))
}

fn text(source: &str) -> String {
    if FUNCTIONS.contains(&source) {
        return format!("\\{source} ");
    }
    let mut tex = String::new();
    for c in source.chars() {
        match c {
            '{' | '}' | '%' | '#' | '&' | '$' | '_' => tex.extend(['\\', c]),
            '\\' => tex.push_str("\\backslash "),
            // PowerPoint stores variables as the italic letters of the mathematical alphabets.
            '\u{1D400}'..='\u{1D49B}' | '\u{1D6A8}'..='\u{1D755}' | 'ℎ' => tex.extend(c.nfkc()),
            '\u{2061}'..='\u{2064}' | '\u{200B}' => {}
            _ => tex.push(c),
        }
    }
    tex
}

fn operator(sign: &str) -> String {
    let names = ["sum", "prod", "coprod", "int", "iint", "iiint", "oint", "bigcup", "bigcap", "bigvee", "bigwedge"];
    let known = "∑∏∐∫∬∭∮⋃⋂⋁⋀".chars().position(|known| sign.starts_with(known));
    known.map_or_else(|| text(sign), |at| format!("\\{}", names[at]))
}

fn accent(mark: &str) -> &'static str {
    match mark {
        "\u{300}" => "grave",
        "\u{301}" => "acute",
        "\u{303}" | "~" => "tilde",
        "\u{304}" | "\u{305}" | "¯" => "bar",
        "\u{306}" => "breve",
        "\u{307}" => "dot",
        "\u{308}" => "ddot",
        "\u{30C}" => "check",
        "\u{20D7}" | "\u{20D1}" | "→" => "vec",
        _ => "hat",
    }
}
