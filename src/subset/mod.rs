//! The subset stage.
