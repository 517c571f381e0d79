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
            "follow(&pair{next: #p}, i)",
            "follow(follow(&pair{next: &pair{next: #p}}, i), i)",
            "[2]*pair{#p, #p}[i&1]",
            "unbox(#p, i)",
        ],
    },
    // A string that is made in this iteration.
    Rule {
        letter: 'w',
        leaves: &["string(spell(nil, i))", "string([]byte{byte(i), 1, byte(k)})"],
        branches: &["(#w + #w)", "(#w + \"ab\" + #w)", "string(spell([]byte(#w), i&1))", "trim(#w, i)"],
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
            "keepNext(&pair{next: #p}, i)",
            "held.next = #p",
            "ring[i&1] = #p",
            "{ copied := [2]*pair{#p, q}; ring = copied }",
            "noteAll([]byte(#w))",
            "note(len(words[#w]) + len(boxes[#w]))",
            "word = #w",
            "keptText = []byte(#w)",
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
            "{{ last, next, held, ring, word := q, q.next, &pair{{next: q}}, [2]*pair{{q, q}}, \"\"; \
             for i := range k + 3 {{ o, before := &pair{{a: i, b: k}}, word; note(last.a + held.next.a + ring[i&1].a); \
             {uses}; note(o.b); noteAll([]byte(before)); noteKept(q) }}; \
             note(last.b); q.next = next }}"
        ))
    }

    pub fn dispatch_loop(&mut self) -> Statement {
        let cases = self.expand("case 0: #m; case 1: #m; case 2, 5: #m; case 3: #m; default: #m", RULES, 2);
        Statement::simple(format!("for i := range 20 + k {{ switch (p.a + i) & 7 {{ {cases} }} }}"))
    }
}
