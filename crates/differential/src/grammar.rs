//! Text made from templates, for the parts of a program that need no more than its types to be right.
//!
//! In a template, `#` and a letter stand for one of the forms of that letter's rule.

use crate::generator::Generator;

#[derive(Clone, Copy)]
pub struct Rule {
    pub letter: char,
    /// These end the recursion: they may lead to other rules' leaves, but not back to their own.
    pub leaves: &'static [&'static str],
    pub branches: &'static [&'static str],
}

impl Generator {
    pub fn expand(&mut self, template: &str, rules: &[Rule], depth: usize) -> String {
        let mut parts = template.split('#');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let rule =
                rules.iter().find(|rule| part.starts_with(rule.letter)).expect("a rule for each letter");
            let is_leaf = depth == 0 || rule.branches.is_empty() || self.one_in(3);
            let form = self.choose(if is_leaf { rule.leaves } else { rule.branches });
            text += &self.expand(form, rules, depth.saturating_sub(1));
            text += &part[1..];
        }
        text
    }
}
