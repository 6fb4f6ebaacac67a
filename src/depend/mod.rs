//! The depend stage.
