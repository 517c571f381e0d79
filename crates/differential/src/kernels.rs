//! Loops for the vectoriser, over slices whose lengths lie around those of vectors.
//!
//! In the templates, `W` is the type that the work is done in, and `C` that of the output's elements.

use crate::generator::Generator;
use crate::grammar::Rule;
use crate::program::Statement;

const INTEGERS: &[&str] =
    &["uint8", "uint8", "int8", "int16", "uint16", "int32", "int32", "uint32", "int", "uint64"];
const FLOATS: &[&str] = &["float32", "float64"];
const LENGTHS: &[usize] = &[1, 5, 7, 14, 16, 19, 31, 34, 63, 66, 79, 82, 130];

const HEADERS: &[&str] = &[
    "for i := range n {",
    "for i := range n {",
    "for i := range b {",
    "for i := k; i < n; i++ {",
    "for i := n - 1; i >= 0; i-- {",
    "for i := 0; i < n && i < len(c); i++ {",
    "for i := 0; i < n && #c; i++ {",
    "for i := 0; i+1 < n; i += 2 {",
];

const COMMON: &[Rule] = &[
    Rule {
        letter: 'l',
        leaves: &[
            "W(a[i])",
            "W(a[i])",
            "W(a[i])",
            "W(b[i])",
            "W(b[i])",
            "W(a[i+1])",
            "W(b[n-1-i])",
            "W(a[2*i])",
            "W(a[3*i+2])",
            "W(p[i].x)",
            "W(p[i].z)",
            "W(i)",
            "u",
            "W(h.b[i])",
        ],
        branches: &[],
    },
    Rule { letter: 'r', leaves: &["#l", "#l", "u", "0", "1", "9", "48", "127"], branches: &[] },
    Rule {
        letter: 'c',
        leaves: &["#l < #r", "#l > #r", "#l <= #r", "#l >= #r", "#l == #r", "#l != #r"],
        branches: &["#e > #r", "(#c && #c)", "(#c || #c)", "k&1 == 0"],
    },
    Rule {
        letter: 's',
        leaves: &[
            "c[i] = #o",
            "c[i] = #o",
            "c[i] += #o",
            "total += #e",
            "total += #e",
            "total -= #e",
            "count++",
            "latest = i",
            "if v := #e; v > best { best = v }",
            "if v := #e; v < best { best = v }",
            "best = max(best, #e)",
            "if c[i] > 9 { c[i] = #o }",
            "q[i] = trio[C]{#o, #o, #o}",
            "d[2*i], d[2*i+1] = #o, #o",
            "h.c[i] = #o",
            "{ v := #e; if v < 0 { v = -v }; total += v }",
            "{ v := #e; if v < 0 { v = 0 } else if v > 127 { v = 127 }; c[i] = C(v) }",
        ],
        branches: &[
            "if #c { #s }",
            "if #c { #s } else { #s }",
            "if #c { c[i] = #o } else { c[i] = #o }",
            "if #c { latest = i; break }",
            "#s; #s",
        ],
    },
];

const ON_INTEGERS: &[Rule] = &[
    Rule {
        letter: 'e',
        leaves: &["#l", "(#l + #l)", "(#l - #l)", "(#l * #l)"],
        branches: &[
            "(#e + #r)",
            "(#e - #r)",
            "(#e * #r)",
            "(#e & #r)",
            "(#e | #r)",
            "(#e ^ #r)",
            "(#e << 3)",
            "(#e >> 1)",
            "(#e >> 9)",
            "(#e >> shift)",
            "(#e << shift)",
            "(#e / 4)",
            "(#e / 3)",
            "min(#e, #r)",
            "max(#e, #r)",
            "-(#e)",
            "pick(#c, #e, #e)",
            "W(min(int(#l)+int(#l), 255))",
            "W(max(int(#l)-int(#l), 0))",
            "W(max(min(int(#l)+int(#l), 32767), -32768))",
            "((#l + #l + 1) >> 1)",
            "W(uint8(#e))",
            "W(int16(#e))",
            "distance(#l, #l)",
        ],
    },
    Rule { letter: 'o', leaves: &["C(#e)"], branches: &[] },
];

/// A float becomes an integer only where Go defines that, and no NaN arises.
const ON_FLOATS: &[Rule] = &[
    Rule {
        letter: 'e',
        leaves: &["#l", "(#l + #l)", "(#l - #l)", "W(#l * #l)"],
        branches: &[
            "(#e + #r)",
            "W(#e * 0.25)",
            "(#e / 3)",
            "-(#e)",
            "min(#e, #r)",
            "pick(#c, #e, #e)",
            "W(float32(#e))",
            "distance(#l, #l)",
        ],
    },
    Rule { letter: 'o', leaves: &["C(int32(within(#e)))"], branches: &[] },
];

impl Generator {
    pub fn kernel(&mut self) -> Statement {
        let is_float = self.one_in(4);
        let (work, own_rules) =
            if is_float { (self.choose(FLOATS), ON_FLOATS) } else { (self.choose(INTEGERS), ON_INTEGERS) };
        let mut element = || {
            let kinds = if is_float && self.one_in(2) { FLOATS } else { INTEGERS };
            if self.one_in(3) { work } else { self.choose(kinds) }
        };
        let (a, b, c) = (element(), element(), element());
        let (length, seed, shift) =
            (self.choose(LENGTHS), self.random.u32(..), self.choose(&[0, 1, 2, 7, 16, 17]));
        let output = match self.random.usize(..6) {
            0 | 1 if a == c => format!("a[{shift}:]"),
            2 => format!("sample[C](n-k/3*min(n, {shift}), 5)"),
            _ => "sample[C](n, 5)".to_owned(),
        };
        let head = format!(
            "func() {{ n := {length} + k; a, b := sample[{a}](3*n+20, {seed}), sample[{b}](n, {seed}+1); c, d := {output}, make([]C, 2*n); \
             p, q, h := trios(a, n), make([]trio[C], n), &owner[{b}, C]{{b, c}}; held = h; \
             u, shift, count, latest := W(a[k]), k*k*4, int32(k), -1; total, best := u, W(b[0]); _, _ = p, shift; \
             defer func() {{ noteNumbers(c); noteNumbers(d); noteTrios(q) }}()"
        );
        let rules: Vec<_> = COMMON.iter().chain(own_rules).copied().collect();
        let (header, depth) = (self.choose(HEADERS), self.random.usize(..4));
        let mut text = |template: &str, depth| self.expand(template, &rules, depth);
        let whole = Statement::block(
            format!("{} _ = i", text(header, 0)),
            vec![Statement::simple(text("#s", depth))],
            "}",
        );
        let results = Statement::simple("noteNumbers([]W{total, best}); note(count); note(latest)".into());
        Statement::block(format!("{{ type W = {work}; type C = {c}; {head}"), vec![whole, results], "}() }")
    }
}
