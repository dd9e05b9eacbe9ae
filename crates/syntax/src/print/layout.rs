//! The white space between the parts of a mixfix operator.

use crate::Part;

#[derive(Default)]
pub struct Layout {
    pub text: String,
    indent: usize,
}

impl Layout {
    /// Writes the space before a part, and the part if it is a word.
    pub fn part(&mut self, parts: &[Part], position: usize, format: &[String]) {
        let is_word =
            |part: &Part, words: &[&str]| matches!(part, Part::Word(word) if words.contains(&&**word));
        let is_bracket = |part: &Part| is_word(part, &["(", ")", "[", "]", "{", "}"]);
        let part = &parts[position];
        let spaced =
            position > 0 && !is_bracket(&parts[position - 1]) && !is_bracket(part) && !is_word(part, &[","]);
        self.gap(format.get(position), spaced);
        if let Part::Word(word) = part {
            self.text.push_str(word);
        }
    }

    /// Follows one word of a `format` attribute. Colours are left out.
    pub fn gap(&mut self, word: Option<&String>, spaced: bool) {
        let before = self.text.len();
        for letter in word.iter().flat_map(|word| word.chars()) {
            match letter {
                's' => self.text.push(' '),
                't' => self.text.push('\t'),
                'n' => self.text.push('\n'),
                'i' => self.text.extend(std::iter::repeat_n(' ', self.indent)),
                '+' => self.indent += 1,
                '-' => self.indent = self.indent.saturating_sub(1),
                _ => {}
            }
        }
        if spaced && self.text.len() == before {
            self.text.push(' ');
        }
    }
}
