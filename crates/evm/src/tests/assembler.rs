//! A small assembler: `name:` is a `JUMPDEST`, `@name` pushes its pc, and a number pushes itself.

use std::collections::HashMap;
use std::sync::LazyLock;

use revm::bytecode::opcode::{self as op, OpCode};
use revm::primitives::U256;

static OPCODES: LazyLock<HashMap<&str, u8>> = LazyLock::new(|| {
    (0..=u8::MAX).filter_map(|opcode| Some((OpCode::new(opcode)?.as_str(), opcode))).collect()
});

pub fn assemble(source: &str) -> Vec<u8> {
    let mut code = Vec::new();
    let mut labels = HashMap::new();
    let mut references = Vec::new();
    for token in source.split_whitespace() {
        if let Some(name) = token.strip_suffix(':') {
            labels.insert(name, code.len() as u16);
            code.push(op::JUMPDEST);
        } else if let Some(name) = token.strip_prefix('@') {
            references.push((code.len() + 1, name));
            code.extend([op::PUSH2, 0, 0]);
        } else if let Some(&opcode) = OPCODES.get(token) {
            code.push(opcode);
        } else {
            let value: U256 =
                token.trim_start_matches('-').parse().unwrap_or_else(|_| panic!("bad token {token}"));
            let value = if token.starts_with('-') { value.wrapping_neg() } else { value };
            let len = value.byte_len().max(1);
            code.push(op::PUSH0 + len as u8);
            code.extend(&value.to_be_bytes::<32>()[32 - len..]);
        }
    }
    for (at, name) in references {
        code[at..at + 2].copy_from_slice(&labels[name].to_be_bytes());
    }
    code
}
