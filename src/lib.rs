//! W3C [Incremental Font Transfer](https://w3c.github.io/IFT/Overview.html).

mod font;
mod format;

pub mod client;

#[cfg(feature = "shaper")]
pub mod shape;

#[cfg(feature = "encoder")]
mod parallel;

#[cfg(feature = "encoder")]
pub mod depend;

#[cfg(feature = "encoder")]
mod outline;

#[cfg(feature = "encoder")]
mod subset;

#[cfg(feature = "encoder")]
pub mod plan;

#[cfg(feature = "encoder")]
mod segment;

#[cfg(feature = "encoder")]
mod compile;

#[cfg(feature = "encoder")]
pub mod encode;

#[cfg(feature = "encoder")]
pub mod inspect;

#[cfg(feature = "encoder")]
pub mod verify;

#[cfg(feature = "wasm")]
mod wasm;
