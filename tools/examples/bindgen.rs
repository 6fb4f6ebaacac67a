//! Writes the JavaScript bindings of a wasm module. This is the part of the `wasm-bindgen` command
//! that the build needs, and it compiles in a fraction of the time.
//!
//! Usage: `bindgen MODULE FOLDER NAME [--keep-names] [--reset-state]`

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder, name, flags @ ..] = &arguments[..] else {
        return Err("usage: bindgen MODULE FOLDER NAME [--keep-names] [--reset-state]".into());
    };
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    Bindgen::new()
        .input_path(module)
        .out_name(name)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_producers_section(true)
        .remove_name_section(!has("--keep-names"))
        .reset_state_function(has("--reset-state"))
        .generate(folder)?;
    Ok(())
}
