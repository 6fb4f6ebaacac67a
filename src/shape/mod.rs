//! The shape stage.
