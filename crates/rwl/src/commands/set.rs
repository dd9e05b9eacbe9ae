//! `set`, and the commands that choose operators for it.

use std::sync::Arc;

use rwl_syntax::ast::{Command, ImportMode};
use rwl_syntax::{Diagnostic, Name, Span};

use crate::Engine;

#[derive(Clone)]
pub struct Switches {
    pub shows_command: bool,
    pub shows_statistics: bool,
    pub shows_timing: bool,
    pub clears_memo: bool,
    pub clears_rules: bool,
    pub clears_profile: bool,
    pub profiles: bool,
    pub traces: bool,
    /// Memberships, equations and rules.
    pub traced_kinds: [bool; 3],
    pub traces_selected: bool,
    /// The operators and labels chosen by `trace select`.
    pub selected: Vec<Arc<str>>,
    pub prints_attributes: bool,
    pub prints_newlines: bool,
    conceals: bool,
    concealed: Vec<Arc<str>>,
}

impl Default for Switches {
    fn default() -> Self {
        Self {
            shows_command: true,
            shows_statistics: true,
            shows_timing: true,
            clears_memo: false,
            clears_rules: true,
            clears_profile: true,
            profiles: false,
            traces: false,
            traced_kinds: [true; 3],
            traces_selected: false,
            selected: Vec::new(),
            prints_attributes: false,
            prints_newlines: true,
            conceals: false,
            concealed: Vec::new(),
        }
    }
}

/// Settings that only change how Maude shows things, each with the value that holds here.
const FIXED: [(&str, bool); 21] = [
    ("show advisories", false),
    ("show advise", false),
    ("show breakdown", false),
    ("show loop stats", false),
    ("show loop timing", false),
    ("show gc", false),
    ("show resources", false),
    ("verbose", false),
    ("print color", false),
    ("print latex", false),
    ("print label attribute", false),
    ("print combine vars", false),
    ("print hooks", true),
    ("break", false),
    ("trace condition", false),
    ("trace whole", false),
    ("trace substitution", true),
    ("trace subst", true),
    ("trace builtin", false),
    ("trace body", true),
    ("trace rewrite", true),
];

impl Engine {
    fn switch(&mut self, name: &str) -> Option<&mut bool> {
        let (switches, print) = (&mut self.session.switches, &mut self.session.print);
        Some(match name {
            "show command" | "show cmd" => &mut switches.shows_command,
            "show stats" => &mut switches.shows_statistics,
            "show timing" => &mut switches.shows_timing,
            "clear memo" => &mut switches.clears_memo,
            "clear rules" | "clear rls" => &mut switches.clears_rules,
            "clear profile" => &mut switches.clears_profile,
            "profile" => &mut switches.profiles,
            "trace" => &mut switches.traces,
            "trace mb" | "trace mbs" => &mut switches.traced_kinds[0],
            "trace eq" | "trace eqs" => &mut switches.traced_kinds[1],
            "trace rl" | "trace rls" => &mut switches.traced_kinds[2],
            "trace select" => &mut switches.traces_selected,
            "print attribute" | "print attr" => &mut switches.prints_attributes,
            "print attribute newline" | "print attr newline" => &mut switches.prints_newlines,
            "print conceal" => &mut switches.conceals,
            "print graph" => &mut print.graph,
            "print mixfix" => &mut print.mixfix,
            "print flat" | "print flattened" => &mut print.flat,
            "print with parentheses" | "print with parens" => &mut print.with_parentheses,
            "print with aliases" => &mut print.aliases,
            "print constants with sorts" => &mut print.with_sorts,
            "print format" => &mut print.format,
            "print number" => &mut print.numbers,
            "print rat" | "print rational" => &mut print.fractions,
            _ => return None,
        })
    }

    fn update_concealed(&mut self) {
        let switches = &self.session.switches;
        self.session.print.concealed =
            if switches.conceals { switches.concealed.clone() } else { Vec::new() };
    }

    pub(super) fn set(&mut self, command: &Command) -> Result<(), Diagnostic> {
        let (words, span): (Vec<&str>, _) = (
            command.body.iter().map(|token| token.text).collect(),
            command.verb.span().to(Span::of(&command.body)),
        );
        let [name @ .., value @ ("on" | "off")] = &words[..] else {
            return Err(Diagnostic::plain("a `set` command ends with `on` or `off`"));
        };
        let on = *value == "on";
        let modes = [
            ("protect", ImportMode::Protecting),
            ("extend", ImportMode::Extending),
            ("include", ImportMode::Including),
            ("generate-by", ImportMode::GeneratedBy),
        ];
        if let [first, module] = name
            && let Some((_, mode)) = modes.iter().find(|(word, _)| word == first)
        {
            self.environment.library.set_implicit(*mode, module, on);
            return Ok(());
        }
        let name = name.join(" ");
        match (self.switch(&name), FIXED.iter().find(|(own, _)| *own == name)) {
            (Some(switch), _) => *switch = on,
            (_, Some(&(_, fixed))) if fixed == on => {}
            (_, Some(_)) => self.session.problems.push(Diagnostic::warning(
                span,
                format!("not supported: `set {name} {value}`, which changes no result"),
            )),
            _ if name == "oo include CONFIGURATION" && on => {}
            _ => return Err(Diagnostic::unsupported(span, &format!("the setting `{name}`"))),
        }
        self.update_concealed();
        Ok(())
    }

    /// `trace select`, `trace deselect`, `print conceal` and `print reveal`.
    pub(super) fn select_names(&mut self, command: &Command) -> Result<(), Diagnostic> {
        let (switches, action) =
            (&mut self.session.switches, command.body.first().map_or("", |token| token.text));
        let (list, adds) = match (command.verb.text, action) {
            ("trace", "select" | "deselect") => (&mut switches.selected, action == "select"),
            ("print", "conceal" | "reveal") => (&mut switches.concealed, action == "conceal"),
            (verb, _) => {
                return Err(Diagnostic::unsupported(
                    command.verb.span(),
                    &format!("the command `{verb} {action}`"),
                ));
            }
        };
        for name in command.body[1..]
            .chunk_by(|left, right| left.span().end == right.start)
            .map(|tokens| Name::written(tokens).token)
        {
            list.retain(|other| *other != name);
            list.extend(adds.then_some(name));
        }
        self.update_concealed();
        Ok(())
    }
}
