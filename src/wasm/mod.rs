//! The bindings behind the npm package. They convert values and hold no logic.

mod client;
#[cfg(feature = "wasm-full")]
mod full;

/// The standard library's allocator is three times the code, in the module that pages download.
#[cfg(all(target_arch = "wasm32", not(feature = "wasm-full")))]
#[global_allocator]
static ALLOCATOR: talc::wasm::WasmDynamicTalc = talc::wasm::new_wasm_dynamic_allocator();
