//! The number of a list item in letters, Roman numerals and the other styles that lists are counted in.

/// `number` in one of Word's formats, such as `lowerRoman`. A format that is not known gives digits.
pub fn spell(number: usize, format: &str) -> String {
    let upper = match number {
        // After Z come AA and BB.
        1..=780 if format.ends_with("Letter") => letter("ABCDEFGHIJKLMNOPQRSTUVWXYZ", number),
        1..=780 if format.starts_with("russian") => letter("АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЫЭЮЯ", number),
        1..=3999 if format.ends_with("Roman") => roman(number),
        1..=20 if format.starts_with("decimalEnclosedCircle") => letter("①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳", number),
        1..=99 if format.contains("Counting") => ideographs(number),
        _ if format == "decimalZero" => format!("{number:02}"),
        _ if format == "none" => String::new(),
        _ if format == "ordinal" => {
            let last = if number % 100 / 10 == 1 { 0 } else { number % 10 };
            format!("{number}{}", ["th", "st", "nd", "rd"].get(last).unwrap_or(&"th"))
        }
        _ => number.to_string(),
    };
    if format.starts_with("lower") || format.ends_with("Lower") { upper.to_lowercase() } else { upper }
}

fn letter(alphabet: &str, number: usize) -> String {
    let length = alphabet.chars().count();
    String::from_iter(alphabet.chars().nth((number - 1) % length)).repeat(number.div_ceil(length))
}

fn roman(mut number: usize) -> String {
    let values = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    let mut numeral = String::new();
    for (value, letters) in values.into_iter().zip("M CM D CD C XC L XL X IX V IV I".split(' ')) {
        numeral.push_str(&letters.repeat(number / value));
        number %= value;
    }
    numeral
}

fn ideographs(number: usize) -> String {
    let digit = |value: usize| "一二三四五六七八九".chars().nth(value.wrapping_sub(1));
    let tens = digit(number / 10).filter(|_| number >= 20);
    tens.into_iter().chain((number >= 10).then_some('十')).chain(digit(number % 10)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_spelled_as_word_shows_them() {
        for (number, format, shown) in [
            (28, "lowerLetter", "bb"),
            (49, "upperRoman", "XLIX"),
            (7, "decimalZero", "07"),
            (112, "ordinal", "112th"),
            (21, "chineseCounting", "二十一"),
            (3, "russianLower", "в"),
        ] {
            assert_eq!(spell(number, format), shown);
        }
    }
}
