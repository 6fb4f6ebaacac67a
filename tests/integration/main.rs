//! Tests through the public interface and the command, in one binary so that it links once.

mod capped;
mod chain_encoding;
mod chain_matching;
mod chain_rules;
mod common;
mod compile;
mod complex_chain;
mod conformance;
mod containers;
mod corpus;
mod depend;
mod depend_conditions;
mod depend_shaping;
mod extend;
mod fonts;
mod inspect;
mod ligatures;
mod plan;
mod reference;
mod segment;
mod shape;
mod shape_fonts;
mod verify;
mod visits;
