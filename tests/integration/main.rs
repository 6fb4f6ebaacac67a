//! Tests through the public interface and the command, in one binary so that it links once.

mod common;
mod reference;
mod plan;
