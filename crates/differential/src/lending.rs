//! Objects that are passed to calls, some of which keep them; and loops that work on an object's fields.

use crate::generator::Generator;
use crate::grammar::Rule;
use crate::program::Statement;

const RULES: &[Rule] = &[
    // Something that points into the new object `o`, or may.
    Rule {
        letter: 'p',
        leaves: &["o", "o", "o", "&pair{a: i}"],
        branches: &[
            "handBack(#p, i)",
            "pick(i&1 == 0, #p, #p)",
            "pick(i&2 == 0, #p, q)",
            "second(handBackSecond(#p, i))",
        ],
    },
    Rule {
        letter: 'u',
        leaves: &[
            "note(peek(#p, i))",
            "note(peek(#p, i))",
            "poke(&(#p).b, i)",
            "poke(&(#p).b, i)",
            "keep(#p, i)",
            "last = #p",
            "keepLater(#p, i)",
            "link(q, #p, i)",
            "note(through(func() int { return o.a }, i))",
            "note(len(spell(make([]byte, 0, 8), i)))",
            "keptText = spell(make([]byte, 0, 8), i)",
        ],
        branches: &["#u; #u", "if i&1 == k&1 { #u }"],
    },
    // A step of a machine whose state is in `p`, which `q` and `r` may point into.
    Rule {
        letter: 'm',
        leaves: &[
            "p.a += p.b",
            "p.b ^= p.a + i",
            "note(p.a)",
            "p.c += int32(p.b)",
            "q.a++",
            "*r += 3",
            "poke(&p.b, i)",
            "p.b = s[p.a&7]",
            "p = p.next; if p == nil { p = q }",
        ],
        branches: &["#m; #m", "if i == 17 { #m }", "if p.a&3 == 0 { #m } else { #m }"],
    },
];

impl Generator {
    pub fn lending(&mut self) -> Statement {
        let uses = self.expand("#u", RULES, 3);
        Statement::simple(format!(
            "{{ last, next := q, q.next; for i := range k + 3 {{ o := &pair{{a: i, b: k}}; note(last.a); {uses}; note(o.b); noteKept(q) }}; \
             note(last.b); q.next = next }}"
        ))
    }

    pub fn dispatch_loop(&mut self) -> Statement {
        let cases = self.expand("case 0: #m; case 1: #m; case 2, 5: #m; case 3: #m; default: #m", RULES, 2);
        Statement::simple(format!("for i := range 20 + k {{ switch (p.a + i) & 7 {{ {cases} }} }}"))
    }
}
