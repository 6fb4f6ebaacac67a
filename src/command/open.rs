//! `iftkit open`: starts the inspector's server, which is a script of the npm package.

use super::console::Result;
use super::system;

/// Built from `www/command/open/main.ts`.
const SCRIPT: &str = "open.js";

/// Open the inspector in a browser, with fonts to encode or an encoding to look into.
#[derive(clap::Args)]
pub struct Args {
    /// Fonts, initial fonts, folders or ZIPs of them, or their URLs
    #[arg(value_name = "FILE|DIR|URL")]
    places: Vec<String>,
    /// The port on this machine to serve it from [default: 4386, or any that is free]
    #[arg(long)]
    port: Option<u16>,
    /// Only print its address
    #[arg(long)]
    no_browser: bool,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let system = system::get();
    let mut scripts = system
        .package_folders()
        .into_iter()
        .map(|it| it.join(SCRIPT));
    let script = scripts.find(|it| system.describe(it, true).is_ok()).ok_or(
        "the inspector is part of the npm package, which is not installed here; \
         run `npm install iftkit` first, or use `npx iftkit open`",
    )?;
    let request = serde_json::json!({
        "places": args.places,
        "port": args.port,
        "browser": !args.no_browser,
        "json": args.json,
    });
    let started = system.hand_over(&script, &request.to_string());
    Ok(started
        .map_err(|error| format!("cannot start Node, which serves the inspector: {error}"))?)
}
