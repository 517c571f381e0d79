//! Makes a failing program smaller, for as long as it still fails.

use crate::program::{Program, Statement};

/// Removes statement number `skip`, counting depth first, or replaces it with its body. Says whether it was there.
fn prune(body: &mut Vec<Statement>, skip: &mut usize, keep_body: bool) -> bool {
    for index in 0..body.len() {
        if *skip == 0 {
            let inner = if keep_body { std::mem::take(&mut body[index].body) } else { Vec::new() };
            body.splice(index..=index, inner);
            return true;
        }
        *skip -= 1;
        if prune(&mut body[index].body, skip, keep_body) {
            return true;
        }
    }
    false
}

/// `fails` must say false for a program that no longer compiles.
pub fn shrink<E>(
    mut program: Program,
    mut fails: impl FnMut(&Program) -> Result<bool, E>,
) -> Result<Program, E> {
    let mut shrunk = true;
    while std::mem::take(&mut shrunk) {
        for keep_body in [false, true] {
            let mut number = 0;
            loop {
                let mut smaller = program.clone();
                if !prune(&mut smaller.body, &mut number.clone(), keep_body) {
                    break;
                }
                if fails(&smaller)? {
                    (program, shrunk) = (smaller, true);
                } else {
                    number += 1;
                }
            }
        }
    }
    Ok(program)
}
