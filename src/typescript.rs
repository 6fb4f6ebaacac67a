//! Generates `www/encoder/types.ts` from the Rust types that cross into JavaScript.
//!
//! It is a test, so that building the package needs no generator. After a change to one of the
//! types it rewrites the file and fails once.

use std::collections::BTreeMap;
use std::path::Path;

use ts_rs::{Config, TS, TypeVisitor};

use crate::{depend, encode, inspect, shape, subset, verify};

const HEADER: &str =
    "// Generated from the Rust types by `cargo test --lib typescript`. Do not edit it.\n";

/// Gathers the declaration of a type, and of every type that it names.
struct Declarations {
    config: Config,
    by_name: BTreeMap<String, String>,
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        // Numbers, lists and the like have no declaration, and so no path to write one to.
        if T::output_path().is_none() {
            return;
        }
        let docs = T::docs().unwrap_or_default();
        let declaration = tidy(&format!("{docs}export {}", T::decl(&self.config)));
        let name = T::ident(&self.config);
        match self.by_name.insert(name.clone(), declaration.clone()) {
            Some(other) => assert_eq!(other, declaration, "two types are named {name}"),
            None => T::visit_dependencies(self),
        }
    }
}

/// Rewrites each name in the docs as JavaScript spells it, and drops the links to Rust's docs.
fn tidy(declaration: &str) -> String {
    let mut text = declaration.replace("`None`", "null");
    while let Some((before, link)) = text.split_once("[`") {
        let (name, target) = link.split_once("`]").expect("a link closes");
        let after = (target.strip_prefix('(').and_then(|it| it.split_once(')')))
            .map_or(target, |(_, after)| after);
        text = format!("{before}`{name}`{after}");
    }
    let mut parts = text.split('_');
    let mut camel_case = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let mut letters = part.chars();
        camel_case.extend(letters.next().map(|it| it.to_ascii_uppercase()));
        camel_case.extend(letters);
    }
    Vec::from_iter(camel_case.lines().map(str::trim_end)).join("\n")
}

#[test]
fn the_typescript_types_are_those_of_rust() {
    let mut all = Declarations {
        config: Config::new().with_large_int("number"),
        by_name: BTreeMap::new(),
    };
    all.visit::<depend::Document>();
    all.visit::<depend::Explanation>();
    all.visit::<encode::Face>();
    all.visit::<encode::Options>();
    all.visit::<encode::Progress>();
    all.visit::<encode::Report>();
    all.visit::<inspect::Inspection>();
    all.visit::<inspect::Patch>();
    all.visit::<inspect::Picture>();
    all.visit::<shape::AddedRules>();
    all.visit::<shape::Options>();
    all.visit::<shape::Shaped>();
    all.visit::<subset::Options>();
    all.visit::<subset::Subset>();
    all.visit::<verify::Options>();
    all.visit::<verify::Report>();
    let declarations = Vec::from_iter(all.by_name.into_values()).join("\n\n");
    let text = format!(
        "{HEADER}
{declarations}
"
    );

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("www/encoder/types.ts");
    if std::fs::read_to_string(&path).ok().as_ref() != Some(&text) {
        std::fs::write(&path, text).unwrap();
        panic!("www/encoder/types.ts was out of date. It has been rewritten, so commit it.");
    }
}
