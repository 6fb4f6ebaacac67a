//! The client stage.
