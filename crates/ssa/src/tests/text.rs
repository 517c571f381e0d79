//! The edges of the text form.

use super::*;

#[test]
fn an_attribute_of_64_bits_parses_back() {
    let printed = parse("b0: p = alloc.16 class 0x8000000000000000; return p").to_string();
    assert_eq!(parse(&printed).to_string(), printed);
}

#[test]
fn an_edge_to_the_entry_is_refused() {
    for text in ["b0: jump b0", "b0: jump b1; b1: jump b0"] {
        let error = verify(&text.parse().unwrap()).unwrap_err();
        assert_eq!(error.to_string(), "an edge leads to the entry");
    }
}
