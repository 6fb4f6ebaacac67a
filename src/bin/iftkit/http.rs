//! HTTP requests of the native program. Certificates are judged by the system's own store.

use std::io::{ErrorKind, Read};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use iftkit::command::{Fault, Request, Response};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Error};

const KEPT_CONNECTIONS: usize = 8;

static AGENT: LazyLock<Agent> = LazyLock::new(|| {
    #[allow(
        deprecated,
        reason = "the provider that replaces it takes minutes to build"
    )]
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let config = Agent::config_builder()
        .tls_config(tls.build())
        .http_status_as_error(false)
        .max_redirects(0)
        // Node uses none either.
        .proxy(None)
        .max_idle_connections_per_host(KEPT_CONNECTIONS);
    config.build().into()
});

pub fn exchange(request: &Request, limit: usize, timeout: Duration) -> Result<Response, Fault> {
    let headers = request.headers.iter();
    let call = headers.fold(AGENT.get(&request.url), |call, (name, value)| {
        call.header(*name, value)
    });
    let call = call.config().timeout_global(Some(timeout)).build();
    let (head, body) = call.call().map_err(fault)?.into_parts();
    let mut bytes = Vec::new();
    let read = body
        .into_reader()
        .take(limit as u64)
        .read_to_end(&mut bytes);
    read.map_err(|error| fault(error.into()))?;
    let headers = head.headers.iter();
    let headers = headers.map(|(name, value)| {
        (
            name.to_string(),
            String::from_utf8_lossy(value.as_bytes()).into(),
        )
    });
    Ok(Response {
        status: head.status.as_u16(),
        headers: headers.collect(),
        body: bytes,
    })
}

fn fault(error: Error) -> Fault {
    match error {
        Error::Timeout(_) => Fault::Timeout,
        Error::HostNotFound | Error::ConnectionFailed | Error::BadUri(_) => Fault::Unreachable,
        Error::Rustls(_) | Error::Tls(_) => Fault::Insecure,
        Error::Io(error) if error.get_ref().is_some_and(|it| it.is::<rustls::Error>()) => {
            Fault::Insecure
        }
        Error::Io(error) => match error.kind() {
            ErrorKind::TimedOut => Fault::Timeout,
            ErrorKind::UnexpectedEof
            | ErrorKind::ConnectionReset
            | ErrorKind::ConnectionAborted
            | ErrorKind::BrokenPipe => Fault::Broken,
            _ => Fault::Unreachable,
        },
        _ => Fault::Broken,
    }
}
