//! What a page's Content Security Policy lets it load.
//!
//! <https://www.w3.org/TR/CSP3/#match-url-to-source-expression>

use url::Url;

/// A directive, and those that stand in for it where it is absent.
pub type Directives = &'static [&'static str];

pub const STYLES: Directives = &["style-src-elem", "style-src", "default-src"];
pub const SCRIPTS: Directives = &["script-src-elem", "script-src", "default-src"];
pub const FONTS: Directives = &["font-src", "default-src"];
pub const FETCHES: Directives = &["connect-src", "default-src"];
const COMPILATION: Directives = &["script-src", "default-src"];

/// Who asks for a file.
#[derive(Clone, Copy, Default)]
pub struct Asker<'a> {
    pub nonce: Option<&'a str>,
    /// Whether it is a script that runs already, which `'strict-dynamic'` trusts.
    pub is_script: bool,
    /// The element's `integrity`, whose hashes a policy may list.
    pub integrity: &'a str,
}

/// All of a page's policies. Each must allow a file.
pub struct Policies {
    page: Url,
    /// The name and the sources of each directive, in each policy.
    all: Vec<Vec<(String, Vec<String>)>>,
}

impl Policies {
    pub fn new<'a>(page: &Url, texts: impl Iterator<Item = &'a str>) -> Self {
        let directive = |text: &str| {
            let mut words = text.split_ascii_whitespace().map(str::to_owned);
            Some((words.next()?.to_ascii_lowercase(), words.collect()))
        };
        let policies = texts.flat_map(|text| text.split(','));
        Self {
            page: page.clone(),
            all: (policies.map(|it| it.split(';').filter_map(directive).collect())).collect(),
        }
    }

    /// The directive that blocks a URL, if one does. `is_own` says that it has the page's origin.
    pub fn blocker(
        &self,
        directives: Directives,
        url: &Url,
        is_own: bool,
        asker: Asker,
    ) -> Option<&str> {
        self.find(directives, |sources| {
            let is_listed = |hash: &str| sources.contains(&format!("'{hash}'"));
            let is_named = |source: &String| match &*source.to_ascii_lowercase() {
                "'self'" => is_own,
                _ => self.matches(source, url),
            };
            has_nonce(sources, asker.nonce)
                || asker.integrity.split_ascii_whitespace().any(is_listed)
                || match directives == SCRIPTS && has(sources, "'strict-dynamic'") {
                    true => asker.is_script,
                    false => sources.iter().any(is_named),
                }
        })
    }

    /// The directive that blocks a `<style>` element. One that lists a hash is taken to list its.
    pub fn blocker_of_inline_style(&self, nonce: Option<&str>) -> Option<&str> {
        self.find(STYLES, |sources| {
            let has_kind = |start| sources.iter().any(|it| it.starts_with(start));
            let allows_all = has(sources, "'unsafe-inline'") && !has_kind("'nonce-");
            allows_all || has_kind("'sha") || has_nonce(sources, nonce)
        })
    }

    pub fn blocker_of_wasm(&self) -> Option<&str> {
        self.find(COMPILATION, |it| {
            has(it, "'wasm-unsafe-eval'") || has(it, "'unsafe-eval'")
        })
    }

    /// Whether the browser asks for `http:` URLs with HTTPS.
    pub fn upgrades(&self) -> bool {
        let mut directives = self.all.iter().flatten();
        directives.any(|it| it.0 == "upgrade-insecure-requests")
    }

    fn find(&self, directives: Directives, allows: impl Fn(&[String]) -> bool) -> Option<&str> {
        self.all.iter().find_map(|policy| {
            let named = |name: &&str| policy.iter().find(|it| it.0 == *name);
            let (name, sources) = directives.iter().find_map(named)?;
            (!allows(sources)).then_some(&**name)
        })
    }

    /// Whether a source such as `https:` or `*.example.com:8080/fonts/` has a URL.
    fn matches(&self, source: &str, url: &Url) -> bool {
        let has_scheme = |scheme: &str| {
            let is = |it: &str| scheme.eq_ignore_ascii_case(it);
            is(url.scheme()) || is("http") && url.scheme() == "https"
        };
        if source == "*" {
            return has_scheme("http");
        }
        if let Some(scheme) = source.strip_suffix(':') {
            return has_scheme(scheme);
        }
        let (scheme, rest) = source
            .split_once("://")
            .unwrap_or((self.page.scheme(), source));
        let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let (host, port) = authority.split_once(':').unwrap_or((authority, ""));
        let (host, own_host) = (
            host.to_ascii_lowercase(),
            url.host_str().unwrap_or_default(),
        );
        let has_host = host
            .strip_prefix('*')
            .map_or(host == own_host, |end| own_host.ends_with(end));
        let has_port = match port {
            "*" => true,
            "" => url.port().is_none(),
            _ => port.parse().ok() == url.port_or_known_default(),
        };
        let has_path = match path.is_empty() || path.ends_with('/') {
            true => url.path().starts_with(path),
            false => url.path() == path,
        };
        has_scheme(scheme) && has_host && has_port && has_path
    }
}

fn has(sources: &[String], keyword: &str) -> bool {
    sources.iter().any(|it| it.eq_ignore_ascii_case(keyword))
}

fn has_nonce(sources: &[String], nonce: Option<&str>) -> bool {
    nonce.is_some_and(|nonce| sources.contains(&format!("'nonce-{nonce}'")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_is_blocked_as_in_a_browser() {
        let page = Url::parse("https://site.invalid/").unwrap();
        let script = Url::parse("https://a.cdn.invalid/js/auto.js").unwrap();
        let asker = Asker {
            nonce: Some("n"),
            ..Asker::default()
        };
        for (policy, blocker) in [
            ("", None),
            ("img-src 'none'", None),
            ("default-src 'self'", Some("default-src")),
            ("default-src 'none'; SCRIPT-SRC *", None),
            ("script-src *; script-src-elem", Some("script-src-elem")),
            ("script-src https:, default-src 'self'", Some("default-src")),
            ("script-src http://*.CDN.invalid/js/", None),
            (
                "script-src cdn.invalid a.cdn.invalid:8443 a.cdn.invalid/js",
                Some("script-src"),
            ),
            ("script-src a.cdn.invalid:443/js/auto.js", None),
            (
                "script-src * 'strict-dynamic' 'nonce-other'",
                Some("script-src"),
            ),
            ("script-src 'strict-dynamic' 'nonce-n'", None),
        ] {
            let policies = Policies::new(&page, [policy].into_iter());
            assert_eq!(
                policies.blocker(SCRIPTS, &script, false, asker),
                blocker,
                "{policy}"
            );
        }
    }
}
