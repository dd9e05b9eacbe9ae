//! Why a run of tokens has no parse, and what was probably meant.

use super::grammar::Grammar;
use crate::{Aliases, Diagnostic, Language, Span, Token};

/// The library modules that users most often forget to import, by a word that each brings.
const BROUGHT_BY: [(&str, &str); 9] = [
    ("==", "BOOL"),
    ("+", "NAT"),
    ("*", "NAT"),
    ("rem", "NAT"),
    ("and-then", "EXT-BOOL"),
    ("or-else", "EXT-BOOL"),
    ("random", "RANDOM"),
    ("counter", "COUNTER"),
    ("upTerm", "META-LEVEL"),
];

fn module_with(text: &str) -> Option<&'static str> {
    use crate::literal::{float, fraction, integer, string};
    let literals = [
        (integer(text).is_some(), if text.starts_with('-') { "INT" } else { "NAT" }),
        (fraction(text).is_some(), "RAT"),
        (float(text).is_some(), "FLOAT"),
        (string(text).is_some(), "STRING"),
        (text.starts_with('\''), "QID"),
    ];
    let by_word = BROUGHT_BY.iter().map(|&(word, module)| (word == text, module));
    literals.into_iter().chain(by_word).find(|&(fits, _)| fits).map(|(_, module)| module)
}

struct Vocabulary<'a> {
    language: &'a Language,
    grammar: &'a Grammar,
    aliases: &'a Aliases,
}

impl Vocabulary<'_> {
    fn knows(&self, previous: &str, tokens: &[Token]) -> bool {
        let readings = self.language.readings(self.grammar, self.aliases, previous, tokens);
        readings.terminal.is_some() || !readings.atoms.is_empty()
    }

    /// The word cut into known tokens, where letters and digits meet other characters.
    fn with_spaces(&self, text: &str) -> Option<String> {
        if self.knows("", &[Token { text, start: 0 }]) {
            return Some(text.into());
        }
        let characters: Vec<(usize, char)> = text.char_indices().take(40).collect();
        let boundaries = characters
            .windows(2)
            .rev()
            .filter(|pair| pair[0].1.is_alphanumeric() != pair[1].1.is_alphanumeric());
        let (head, tail) = boundaries
            .map(|pair| text.split_at(pair[1].0))
            .find(|(head, _)| self.knows("", &[Token { text: head, start: 0 }]))?;
        Some(format!("{head} {}", self.with_spaces(tail).filter(|_| text.len() < 200)?))
    }

    fn unknown(&self, token: &Token) -> Diagnostic {
        let (text, sorts) = (token.text, &self.language.signature.sorts);
        let error = Diagnostic::error(
            token.span(),
            format!("`{text}` is not an operator or variable of this module"),
        );
        if text.contains(['“', '”', '‘', '’']) {
            return error.hint(
                "these are curly quotes: write \" around a string and ' before a quoted identifier"
                    .to_string(),
            );
        }
        if let Some(module) = module_with(text) {
            return error.hint(format!("it needs an import: `protecting {module} .`"));
        }
        if let Some(spaced) = self.with_spaces(text) {
            return error.hint(format!("tokens need spaces between them: `{spaced}`"));
        }
        if let Some((_, sort)) =
            text.rsplit_once(':').filter(|(name, sort)| !name.is_empty() && !sort.is_empty())
        {
            let all = sorts.kinds().flat_map(|kind| sorts.of_kind(kind)).map(|sort| &**sorts.name(sort));
            return Diagnostic::error(token.span(), format!("there is no sort `{sort}` in this module"))
                .suggest(sort, all);
        }
        let undeclared = text
            .starts_with(char::is_uppercase)
            .then(|| format!("to use it as a variable, declare it or write `{text}:Sort`"));
        error
            .hint(undeclared)
            .suggest(text, self.grammar.terminals.keys().chain(self.aliases.keys()).map(|name| &**name))
    }
}

pub fn no_parse(
    language: &Language,
    grammar: &Grammar,
    aliases: &Aliases,
    tokens: &[Token],
    stuck: usize,
    place: Span,
) -> Diagnostic {
    let vocabulary = Vocabulary { language, grammar, aliases };
    let Some(token) = tokens.get(stuck) else {
        let message = if tokens.is_empty() { "a term is missing here" } else { "this ends too soon" };
        return Diagnostic::error(tokens.last().map_or(place, Token::span).after(), message);
    };
    let previous = tokens[..stuck].last();
    let is_keyword = matches!(
        token.text,
        "eq" | "ceq"
            | "rl"
            | "crl"
            | "mb"
            | "cmb"
            | "op"
            | "ops"
            | "var"
            | "vars"
            | "sort"
            | "red"
            | "rew"
            | "search"
    );
    let known = vocabulary.knows(previous.map_or("", |token| token.text), &tokens[stuck..]);
    match previous {
        Some(previous) if is_keyword && !known => {
            Diagnostic::error(previous.span().after(), "a period is missing here")
                .hint("statements and commands end with a space and a period".to_string())
        }
        _ if token.text == "." => {
            let next = tokens.get(stuck + 1).unwrap_or(token);
            Diagnostic::error(next.span(), format!("`{}` does not start a statement or command", next.text))
                .suggest(
                    next.text,
                    [
                        "eq", "ceq", "rl", "crl", "op", "ops", "var", "vars", "sort", "subsort", "endm",
                        "endfm",
                    ],
                )
        }
        _ if !known => vocabulary.unknown(token),
        _ => Diagnostic::error(token.span(), format!("`{}` cannot stand here", token.text)).hint(
            match token.text {
                "if" => "a statement with a condition starts with `ceq`, `cmb` or `crl`",
                "=" | "=>" if !tokens[..stuck].iter().any(|earlier| matches!(earlier.text, "=" | "=>")) => {
                    "an equation has `=` and a rule has `=>`, after a complete term"
                }
                _ => "check the sorts and the number of arguments, or add parentheses",
            }
            .to_string(),
        ),
    }
}
