//! The font stage.
