//! Tests through the public interface and the command, in one binary so that it links once.

#[macro_use]
extern crate iftkit_test_needs;

// `test_with` reads these variables as the tests compile. Naming them has Cargo watch them.
const _: [Option<&str>; 2] = [option_env!("CI"), option_env!("IFTKIT_ALLOW_SKIPS")];

mod capped;
mod chain_encoding;
mod chain_matching;
mod chain_rules;
mod color;
mod common;
mod compile;
mod complex_chain;
mod conformance;
mod containers;
mod corpus;
mod damaged;
mod depend;
mod depend_conditions;
mod depend_shaping;
mod encoding;
mod extend;
mod fonts;
mod icons;
mod inspect;
mod ligatures;
mod plan;
mod reference;
mod segment;
mod shape;
mod shape_fonts;
mod site;
mod subset;
mod verify;
mod visits;
