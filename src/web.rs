//! For Rust programs that run in a browser and draw their own text: opens a font by URL, and
//! fetches its patches side by side. It works in a page and in a worker.
//!
//! ```no_run
//! use iftkit::client::SubsetDefinition;
//! use iftkit::web::WebFont;
//!
//! # async fn example() -> Result<(), iftkit::client::Error> {
//! let mut font = WebFont::open("fonts/NotoSansJP.woff2").await?;
//! let mut target = SubsetDefinition::new();
//! target.add_text("日本語");
//! font.extend(&target).await?;
//! let opentype: Vec<u8> = font.font().to_bytes();
//! # Ok(())
//! # }
//! ```

use std::collections::VecDeque;

use js_sys::{Array, Promise, Uint8Array};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, future_to_promise};
use web_sys::{Response, Url};

use crate::client::{Error, Extension, IncrementalFont, Step, SubsetDefinition};

/// Browsers refuse thousands of requests at once.
const MAX_REQUESTS_AT_ONCE: usize = 256;

#[wasm_bindgen]
extern "C" {
    /// The global function, which pages and workers both have.
    fn fetch(url: &str) -> Promise;
}

/// An incremental font, with the URL that its patches are relative to.
#[derive(Clone, Debug)]
pub struct WebFont {
    font: IncrementalFont,
    url: String,
}

impl WebFont {
    /// Fetches an initial font. A relative URL is taken from that of the page or the worker.
    pub async fn open(url: &str) -> Result<Self, Error> {
        let file = Request::start(url.to_owned()).end().await;
        let (final_url, bytes) = file.map_err(|reason| Error::Load {
            url: url.to_owned(),
            reason,
        })?;
        Ok(Self {
            font: IncrementalFont::new(&bytes)?,
            url: final_url,
        })
    }

    /// The font as far as it has been extended. [`IncrementalFont::to_bytes`] gives the file to
    /// draw with.
    pub fn font(&self) -> &IncrementalFont {
        &self.font
    }

    /// Loads and applies the patches that a target needs.
    ///
    /// After an [`Error::Load`], or if the future is dropped, the font is still valid, and a later
    /// call fetches what is missing.
    pub async fn extend(&mut self, target: &SubsetDefinition) -> Result<(), Error> {
        let mut extension = Extension::new(target);
        loop {
            match self.font.step(&mut extension)? {
                Step::Load(urls) => self.load(&urls, &mut extension).await,
                Step::Working => {}
                Step::Done => return Ok(()),
            }
        }
    }

    async fn load(&self, urls: &[String], extension: &mut Extension) {
        let mut requests = urls.iter().map(|url| {
            // `fetch` says what is wrong with a URL that cannot be resolved.
            let resolved = Url::new_with_base(url, &self.url).map_or(url.clone(), |it| it.href());
            (url, Request::start(resolved))
        });
        let mut under_way = VecDeque::from_iter(requests.by_ref().take(MAX_REQUESTS_AT_ONCE));
        while let Some((url, request)) = under_way.pop_front() {
            match request.end().await {
                Ok((_, patch)) => extension.supply(url, patch),
                Err(reason) => extension.fail(url, &reason),
            }
            under_way.extend(requests.next());
        }
    }
}

/// A download that goes on whether or not it is awaited.
struct Request(JsFuture);

impl Request {
    fn start(url: String) -> Self {
        Self(JsFuture::from(future_to_promise(async move {
            let response: Response = JsFuture::from(fetch(&url)).await?.dyn_into()?;
            if !response.ok() {
                return Err(format!("the server answered {}", response.status()).into());
            }
            let body = JsFuture::from(response.array_buffer()?).await?;
            Ok(Array::of2(&response.url().into(), &body).into())
        })))
    }

    /// The URL after any redirect and the file, or the reason why there is none.
    async fn end(self) -> Result<(String, Vec<u8>), String> {
        let parts = Array::from(&self.0.await.map_err(describe)?);
        let url = parts.get(0).as_string().unwrap_or_default();
        Ok((url, Uint8Array::new(&parts.get(1)).to_vec()))
    }
}

fn describe(failure: JsValue) -> String {
    match failure.dyn_ref::<js_sys::Error>() {
        Some(error) => error.message().into(),
        None => (failure.as_string()).unwrap_or_else(|| "the request failed".to_owned()),
    }
}
