//! Numbers and strings, to and from their tokens.

use dashu_base::{Gcd, UnsignedAbs};
use rwl_rewrite::{IBig, UBig};

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of a token such as `12` or `-7`.
pub fn integer(text: &str) -> Option<IBig> {
    is_digits(text.strip_prefix('-').unwrap_or(text)).then_some(())?;
    text.parse::<i64>().map(IBig::from).or_else(|_| text.parse()).ok()
}

/// The two numbers of a token such as `-2/4`.
pub fn fraction(text: &str) -> Option<(IBig, UBig)> {
    let (top, bottom) = text.split_once('/').filter(|(_, bottom)| is_digits(bottom))?;
    integer(top).zip(bottom.parse().ok().filter(|bottom: &UBig| !bottom.is_zero()))
}

/// The same fraction in lowest terms.
pub fn lowest_terms(top: IBig, bottom: UBig) -> (IBig, UBig) {
    let common = (&top).unsigned_abs().gcd(&bottom);
    (top / &common, bottom / common)
}

/// The value of a token such as `1.5`, `2e-3` or `-Infinity`.
pub fn float(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let numeric =
        unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.') && !is_digits(unsigned);
    (numeric || unsigned == "Infinity").then(|| text.parse().ok()).flatten()
}

/// A float with all the 17 digits that identify it, less trailing zeros.
pub fn float_token(value: f64) -> String {
    if value.is_infinite() {
        return if value > 0.0 { "Infinity" } else { "-Infinity" }.into();
    }
    let text = format!("{value:.16e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let digits = digits.trim_end_matches('0');
    let zero = if digits.ends_with('.') { "0" } else { "" };
    match exponent {
        "0" => format!("{digits}{zero}"),
        _ if exponent.starts_with('-') => format!("{digits}{zero}e{exponent}"),
        _ => format!("{digits}{zero}e+{exponent}"),
    }
}

const ESCAPES: [(u8, u8); 9] = [
    (b'a', 7),
    (b'b', 8),
    (b'f', 12),
    (b'n', 10),
    (b'r', 13),
    (b't', 9),
    (b'v', 11),
    (b'"', b'"'),
    (b'\\', b'\\'),
];

/// The bytes of a token in double quotes.
pub fn string(text: &str) -> Option<Vec<u8>> {
    let mut input = text.strip_prefix('"')?.strip_suffix('"')?.bytes().peekable();
    let mut bytes = Vec::new();
    while let Some(byte) = input.next() {
        match (byte, if byte == b'\\' { input.next()? } else { 0 }) {
            (b'"', _) => return None,
            (b'\\', b'\n') => {}
            (b'\\', first @ b'0'..=b'7') => {
                let more = std::iter::from_fn(|| input.next_if(|next| (b'0'..=b'7').contains(next))).take(2);
                bytes.push(
                    more.fold(first - b'0', |value, digit| value.wrapping_mul(8).wrapping_add(digit - b'0')),
                );
            }
            (b'\\', letter) => {
                bytes.push(ESCAPES.iter().find(|escape| escape.0 == letter).map_or(letter, |escape| escape.1))
            }
            _ => bytes.push(byte),
        }
    }
    Some(bytes)
}

/// The token for a string of bytes.
pub fn string_token(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match ESCAPES.iter().find(|escape| escape.1 == byte) {
            Some(&(letter, _)) => text.extend(['\\', letter.into()]),
            None if (b' '..=b'~').contains(&byte) => text.push(byte.into()),
            None => text.push_str(&format!("\\{byte:03o}")),
        }
    }
    text + "\""
}

/// The text without the backquotes that protect brackets and commas.
pub fn unescape(text: &str) -> String {
    if !text.contains('`') {
        return text.into();
    }
    let protects = |&(index, character): &(usize, char)| {
        character == '`' && text[index + 1..].starts_with(crate::token::is_special)
    };
    text.char_indices().filter(|place| !protects(place)).map(|(_, character)| character).collect()
}

/// The text with a backquote before each bracket or comma, which makes it one token.
pub fn escape(text: &str) -> String {
    text.chars()
        .flat_map(|character| {
            crate::token::is_special(character).then_some('`').into_iter().chain([character])
        })
        .collect()
}
