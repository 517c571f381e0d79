//! Text that is not a valid graph.

use super::*;

#[test]
fn an_edge_to_the_entry_is_refused() {
    for text in ["b0: jump b0", "b0: jump b1; b1: jump b0"] {
        let error = verify(&text.parse().unwrap()).unwrap_err();
        assert_eq!(error.to_string(), "an edge leads to the entry");
    }
}
