//! The `web` feature, against a real HTTP server.

use iftkit::client::{Error, IncrementalFont, SubsetDefinition};
use iftkit::web::WebFont;
use js_sys::{Function, Promise, Reflect};
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;
use wasm_bindgen_test::wasm_bindgen_test;

const FOLDER: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/released/c9f1241/encoding"
);
const INITIAL_FONT: &[u8] = include_bytes!("../released/c9f1241/encoding/Roboto.woff2");

/// Serves `folder` under /fonts/, and sends /moved on to the font. It refuses the first `failures`
/// patches, and holds each patch back until `together` of them have been asked for.
const SERVER: &str = r#"
    const { readFile } = process.getBuiltinModule("node:fs");
    const held = [];
    const server = process.getBuiltinModule("node:http").createServer(({ url }, response) => {
        response.setHeader("connection", "close");
        if (url === "/moved") return response.writeHead(302, { location: "/fonts/Roboto.woff2" }).end();
        const answer = () => readFile(url.replace("/fonts", folder), (error, file) =>
            response.writeHead(error ? 404 : 200).end(file));
        if (!url.endsWith(".ift_gk")) return answer();
        if (failures-- > 0) return response.writeHead(503).end();
        if (held.push(answer) >= together) held.splice(0).forEach((it) => it());
    });
    return new Promise((resolve) => server.listen(0, "127.0.0.1", () => {
        server.unref();
        resolve({ origin: `http://127.0.0.1:${server.address().port}` });
    }));
"#;

async fn serve(together: u32, failures: u32) -> String {
    let start = Function::new_with_args("folder, together, failures", SERVER);
    let (folder, together, failures) = (FOLDER.into(), together.into(), failures.into());
    let started = start.call3(&JsValue::NULL, &folder, &together, &failures);
    let server = JsFuture::from(Promise::from(started.unwrap())).await;
    let origin = Reflect::get(&server.unwrap(), &"origin".into());
    origin.unwrap().as_string().unwrap()
}

#[wasm_bindgen_test]
async fn patches_load_side_by_side_from_where_the_font_was_found() {
    // The font has seven patches, so a client that waited for one of them would get none.
    let origin = serve(7, 0).await;
    let mut font = WebFont::open(&format!("{origin}/moved")).await.unwrap();
    let initial = IncrementalFont::new(INITIAL_FONT).unwrap();
    assert_eq!(font.font().to_bytes(), initial.to_bytes());

    let all = SubsetDefinition::all();
    assert!(font.font().needs_patches(&all));
    font.extend(&all).await.unwrap();
    assert!(!font.font().needs_patches(&all));
    assert!(font.font().to_bytes().len() > initial.to_bytes().len());
}

#[wasm_bindgen_test]
async fn a_failed_request_is_named_and_a_later_call_makes_it_again() {
    let origin = serve(1, 1).await;
    let missing = format!("{origin}/fonts/Missing.woff2");
    let expected = Error::Load {
        url: missing.clone(),
        reason: "the server answered 404".to_owned(),
    };
    assert_eq!(WebFont::open(&missing).await.unwrap_err(), expected);

    let url = format!("{origin}/fonts/Roboto.woff2");
    let mut font = WebFont::open(&url).await.unwrap();
    let all = SubsetDefinition::all();
    let error = font.extend(&all).await.unwrap_err();
    assert!(error.to_string().contains("answered 503"), "{error}");
    font.extend(&all).await.unwrap();
    assert!(!font.font().needs_patches(&all));
}
