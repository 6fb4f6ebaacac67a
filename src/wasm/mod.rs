//! The bindings behind the npm package. They convert values and hold no logic.

mod client;
#[cfg(feature = "wasm-full")]
mod full;
