//! A generated program, as a tree that can be printed and pruned.

use crate::generator::Generator;

#[derive(Clone)]
pub(crate) struct Statement {
    pub head: String,
    pub body: Vec<Statement>,
    /// What closes the body, if there is one.
    pub tail: String,
}

impl Statement {
    pub fn simple(text: String) -> Statement {
        Statement { head: text, body: Vec::new(), tail: String::new() }
    }

    pub fn block(head: String, body: Vec<Statement>, tail: &str) -> Statement {
        Statement { head, body, tail: tail.to_owned() }
    }

    fn write(&self, depth: usize, text: &mut String) {
        let line = |part: &str| {
            if part.is_empty() { String::new() } else { format!("{}{part}\n", "\t".repeat(depth)) }
        };
        *text += &line(&self.head);
        self.body.iter().for_each(|statement| statement.write(depth + 1, text));
        *text += &line(&self.tail);
    }
}

#[derive(Clone)]
pub struct Program {
    pub seed: u64,
    pub(crate) body: Vec<Statement>,
}

impl Program {
    pub fn generate(seed: u64) -> Program {
        Program { seed, body: Generator::new(seed).function_body() }
    }
}

/// A Go file that runs each program, and prints a line for it.
pub fn source(programs: &[Program]) -> String {
    let mut text = include_str!("prelude.go").to_owned();
    for Program { seed, body } in programs {
        text += &format!("\nfunc program{seed}(w *world, k int) {{\n");
        body.iter().for_each(|statement| statement.write(1, &mut text));
        text += "}\n";
    }
    let calls: String =
        programs.iter().map(|Program { seed, .. }| format!("\trun({seed}, program{seed})\n")).collect();
    format!("{text}\nfunc main() {{\n{calls}}}\n")
}
