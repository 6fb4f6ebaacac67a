//! Runs `wasm-bindgen-test` tests and benchmarks under Node. Cargo calls it with the test's module.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    wasm_bindgen_cli::wasm_bindgen_test_runner::run_cli_with_args(std::env::args_os())?;
    Ok(())
}
