//! Gives a Rust program in a browser a font that grows with the text that it draws.
//!
//! Build it with `cargo build --example web --no-default-features --features web --target
//! wasm32-unknown-unknown`, run `wasm-bindgen --target web` on the result, and load that in a page
//! that has `fonts/NotoSansJP.woff2` and its patches beside it.

use iftkit::client::{Error, SubsetDefinition};
use iftkit::web::WebFont;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = console)]
    fn log(message: &str);
}

fn main() {
    wasm_bindgen_futures::spawn_local(async {
        if let Err(error) = show(&["こんにちは", "檸檬と薔薇"]).await {
            log(&format!("The font did not load: {error}"));
        }
    });
}

async fn show(lines: &[&str]) -> Result<(), Error> {
    let mut font = WebFont::open("fonts/NotoSansJP.woff2").await?;
    let mut target = SubsetDefinition::new();
    for line in lines {
        target.add_text(line);
        font.extend(&target).await?;
        // This is an ordinary OpenType file. With egui, put it in `FontData::from_owned`, and pass
        // that to `Context::set_fonts`.
        let file = font.font().to_bytes();
        log(&format!("{line} can be drawn from {} bytes", file.len()));
    }
    Ok(())
}
