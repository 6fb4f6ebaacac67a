//! `#[test_with(...)]`: a test that counts as ignored on a machine that lacks what it needs.
//!
//! Rust's test runner cannot skip a test once it has started, and one that returns early counts as
//! passed. So the choice is made here, as the tests compile. `npm test` compiles them again when
//! the machine has changed.

mod find;

use std::path::PathBuf;

use proc_macro::{TokenStream, TokenTree};

/// Stands in place of `#[test]`, and takes any number of needs:
///
/// - `shared = "reference/roboto"`: a path in the shared material;
/// - `font = "NotoSansCJK-Regular.ttc"`: an installed font;
/// - `program = "woff2_compress"`: a program on `PATH`.
#[proc_macro_attribute]
pub fn test_with(needs: TokenStream, test: TokenStream) -> TokenStream {
    let needs = Vec::from_iter(needs);
    let missing = Vec::from_iter(needs.chunks(4).filter_map(missing));
    let mut attributes = String::from("#[test]");
    if !missing.is_empty() && find::may_skip() {
        let reason = format!("needs {}", missing.join(" and "));
        attributes += &format!("#[ignore = {reason:?}]");
    }
    TokenStream::from_iter([attributes.parse().unwrap(), test])
}

/// Reads one `kind = "name",` and describes it if the machine lacks it.
fn missing(need: &[TokenTree]) -> Option<String> {
    let [TokenTree::Ident(kind), _, TokenTree::Literal(name), ..] = need else {
        panic!("write each need as `kind = \"name\"`");
    };
    let name = name.to_string().replace('"', "");
    let checkout = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap());
    let (found, description) = match &*kind.to_string() {
        "shared" => (find::shared(&checkout, &name), format!("shared/{name}")),
        "font" => (find::font(&name), format!("the font {name}")),
        "program" => (find::program(&name), format!("the program {name}")),
        other => panic!("`{other}` is not `shared`, `font` or `program`"),
    };
    found.is_none().then_some(description)
}
