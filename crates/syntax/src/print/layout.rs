//! The white space between the parts of a mixfix operator.

use crate::Part;

pub struct Layout {
    pub text: String,
    indent: usize,
    in_words: bool,
}

/// The word's byte if it has just one, and otherwise zero.
fn sole_byte(part: &Part) -> u8 {
    match part {
        Part::Word(word) if let [only] = word.as_bytes() => *only,
        _ => 0,
    }
}

impl Layout {
    pub fn new(in_words: bool) -> Self {
        Self { text: String::new(), indent: 0, in_words }
    }

    /// Writes the space before a part, and the part if it is a word.
    pub fn part(&mut self, parts: &[Part], position: usize, format: &[String]) {
        let is_bracket = |part: &Part| matches!(sole_byte(part), b'(' | b')' | b'[' | b']' | b'{' | b'}');
        let part = &parts[position];
        let spaced =
            position > 0 && !is_bracket(&parts[position - 1]) && !is_bracket(part) && sole_byte(part) != b',';
        self.gap(format.get(position), spaced);
        if let Part::Word(word) = part {
            self.text.push_str(word);
        }
    }

    /// Follows one word of a `format` attribute. Colours are left out, except as words.
    #[inline]
    pub fn gap(&mut self, word: Option<&String>, spaced: bool) {
        let before = self.text.len();
        if let Some(word) = word {
            self.follow(word);
        }
        if spaced && self.text.len() == before {
            self.text.push(' ');
        }
    }

    fn follow(&mut self, word: &str) {
        for letter in word.chars() {
            match letter {
                'i' if self.in_words => self.text.extend(std::iter::repeat_n(" \\s ", self.indent)),
                _ if self.in_words && !matches!(letter, '+' | '-' | 'd') => {
                    self.text.extend([' ', '\\', letter, ' '])
                }
                's' => self.text.push(' '),
                't' => self.text.push('\t'),
                'n' => self.text.push('\n'),
                'i' => self.text.extend(std::iter::repeat_n(' ', self.indent)),
                '+' => self.indent += 1,
                '-' => self.indent = self.indent.saturating_sub(1),
                _ => {}
            }
        }
    }
}
