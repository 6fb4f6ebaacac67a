//! The inspect stage.
