//! Which certificates a crawl trusts: the system's authorities, a server's own certificate if `SSL_CERT_FILE` holds
//! it, and with `ignoreHttpsErrors`, any from a start host.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, Error, SignatureScheme};

use crate::input::Job;

pub fn config(job: &Job) -> Result<ClientConfig, Error> {
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let hosts = job.scope.starts.iter().filter_map(|start| start.url().host_str());
    let verifier = Verifier {
        system: rustls_platform_verifier::Verifier::new(provider.clone())?,
        own_file: job.environment.var("SSL_CERT_FILE").map(str::to_owned),
        unchecked_hosts: hosts.filter(|_| job.fetch.ignores_https_errors).map(bare_host).collect(),
    };
    let mut config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
    Ok(config)
}

fn bare_host(host: &str) -> String {
    host.trim_start_matches("www.").trim_matches(['[', ']']).to_owned()
}

/// What to do about a refused certificate.
pub fn advice(error: &CertificateError) -> &'static str {
    match error {
        CertificateError::Expired | CertificateError::ExpiredContext { .. } => {
            "; it has expired, so ask the site's owner to renew it, or pass --ignore-https-errors"
        }
        CertificateError::NotValidYet | CertificateError::NotValidYetContext { .. } => {
            "; it is not valid yet, so check this machine's clock, or pass --ignore-https-errors"
        }
        CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. } => {
            "; it is for another name, so use that name in the URL, or pass --ignore-https-errors"
        }
        CertificateError::Revoked => "; it has been revoked, so tell the site's owner",
        _ => "; name its file, or that of its authority, in SSL_CERT_FILE, or pass --ignore-https-errors",
    }
}

#[derive(Debug)]
struct Verifier {
    system: rustls_platform_verifier::Verifier,
    own_file: Option<String>,
    unchecked_hosts: Vec<String>,
}

impl Verifier {
    fn is_in_own_file(&self, certificate: &CertificateDer<'_>) -> bool {
        let listed = self.own_file.as_ref().and_then(|file| CertificateDer::pem_file_iter(file).ok());
        listed.into_iter().flatten().flatten().any(|listed| listed == *certificate)
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.unchecked_hosts.contains(&bare_host(&name.to_str())) {
            return Ok(ServerCertVerified::assertion());
        }
        match self.system.verify_server_cert(certificate, intermediates, name, ocsp, now) {
            // `openssl req -x509` marks a certificate as an authority, which webpki then refuses as a server's. It
            // checks the dates before that, and the name after.
            Err(Error::InvalidCertificate(CertificateError::Other(_) | CertificateError::UnknownIssuer))
                if self.is_in_own_file(certificate) =>
            {
                rustls::client::verify_server_name(&ParsedCertificate::try_from(certificate)?, name)?;
                Ok(ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.system.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.system.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.system.supported_verify_schemes()
    }
}
