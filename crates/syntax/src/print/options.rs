//! The choices in printing.

use std::sync::Arc;

/// How terms are shown.
#[derive(Clone, Debug)]
pub struct PrintOptions {
    /// Write operators around their arguments, and not before them.
    pub mixfix: bool,
    /// List the distinct subterms, each by the numbers of its arguments.
    pub graph: bool,
    /// Enclose every mixfix application.
    pub with_parentheses: bool,
    /// Show every constant's sort.
    pub with_sorts: bool,
    /// Write an associative operator once in prefix form.
    pub flat: bool,
    /// Follow `format` attributes.
    pub format: bool,
    /// Write what they ask for as words, such as `\s` and `\n`.
    pub format_words: bool,
    /// Write naturals and integers in decimal.
    pub numbers: bool,
    /// Write fractions as one token.
    pub fractions: bool,
    /// Leave out the sort of a declared variable.
    pub aliases: bool,
    /// Operators whose arguments are left out.
    pub concealed: Vec<Arc<str>>,
    /// Put each element of a multiset written `__` on a line of its own, if it holds objects.
    pub object_lines: bool,
    /// Cut the text short after this many bytes.
    pub most_bytes: usize,
}

impl Default for PrintOptions {
    fn default() -> Self {
        Self {
            mixfix: true,
            graph: false,
            with_parentheses: false,
            with_sorts: false,
            flat: true,
            format: true,
            format_words: false,
            numbers: true,
            fractions: true,
            aliases: true,
            concealed: Vec::new(),
            object_lines: false,
            most_bytes: usize::MAX,
        }
    }
}
