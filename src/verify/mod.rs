//! The verify stage.
