//! The client against the specification, on fonts and patches that are put together byte by byte.
//!
//! A test that checks a conformance statement has the statement's id as its name, or begins with
//! it. The statements on which documents may use a font are the page loader's to meet. These tests
//! run natively and in wasm.

mod algorithm;
mod faults;
pub mod fixture;
mod glyph_keyed;
mod limits;
mod patch_map;
mod table_keyed;
