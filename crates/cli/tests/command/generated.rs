//! A quick batch of generated programs, which must give the same results in every tier.

use gyre_differential::Runner;

#[test]
fn generated_programs_agree() {
    let runner = Runner::new(env!("CARGO_BIN_EXE_gyre").into(), None).unwrap();
    if let Some(difference) = runner.search(0..100).unwrap() {
        panic!("{difference}");
    }
}
