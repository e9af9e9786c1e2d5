//! Secret input fields, which the platform encrypts for the Actor's key.
//!
//! A value is `PREFIX:[schema hash:]password:data`. RSA-OAEP opens the password, which holds an AES-256-GCM key and
//! a 16-byte nonce for the data.

use aes_gcm::aead::consts::U16;
use aes_gcm::aead::{Aead, KeyInit};
use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, OAEP_SHA1_MGF1SHA1, OaepPrivateDecryptingKey, PrivateDecryptingKey};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockModeDecrypt, KeyIvInit};
use md5::{Digest, Md5};
use serde_json::Value;

use crate::base::{Error, Result};
use crate::input::{Environment, Input};

/// In spite of its name, it holds the base64 of a PEM file, not a path.
const KEY_VARIABLE: &str = "APIFY_INPUT_SECRETS_PRIVATE_KEY_FILE";
const PASSPHRASE_VARIABLE: &str = "APIFY_INPUT_SECRETS_PRIVATE_KEY_PASSPHRASE";

type Cipher = aes_gcm::AesGcm<aes_gcm::aes::Aes256, U16>;

/// Replaces each encrypted field with its value.
pub fn decrypt(input: &mut Input, environment: &Environment) -> Result<()> {
    for (field, value) in input.fields_mut() {
        let parts: Vec<&str> = value.as_str().unwrap_or_default().split(':').collect();
        let [prefix @ ("ENCRYPTED_VALUE" | "ENCRYPTED_JSON"), .., password, data] = parts[..] else { continue };
        let key = private_key(environment).ok_or_else(|| {
            Error::field(
                field,
                format!("it is encrypted, and {KEY_VARIABLE} and {PASSPHRASE_VARIABLE} give no key; enter it in plain"),
            )
        })?;
        let plain = open(&key, password, data).and_then(|plain| match prefix {
            "ENCRYPTED_JSON" => serde_json::from_slice(&plain).ok(),
            _ => String::from_utf8(plain).ok().map(Value::from),
        });
        *value = plain.ok_or_else(|| Error::field(field, "it was encrypted for another Actor; enter it again"))?;
    }
    Ok(())
}

fn open(key: &OaepPrivateDecryptingKey, password: &str, data: &str) -> Option<Vec<u8>> {
    let mut buffer = vec![0; key.min_output_size()];
    let password = key.decrypt(&OAEP_SHA1_MGF1SHA1, &BASE64_STANDARD.decode(password).ok()?, &mut buffer, None).ok()?;
    let (key, nonce) = password.split_at_checked(32)?;
    Cipher::new_from_slice(key).ok()?.decrypt(nonce.try_into().ok()?, &*BASE64_STANDARD.decode(data).ok()?).ok()
}

/// Reads a PKCS#1 key in OpenSSL's legacy encryption: 3DES, keyed by rounds of MD5 over the passphrase and the IV.
fn private_key(environment: &Environment) -> Option<OaepPrivateDecryptingKey> {
    let pem = String::from_utf8(BASE64_STANDARD.decode(environment.var(KEY_VARIABLE)?).ok()?).ok()?;
    let iv = hex::decode(pem.lines().find_map(|line| line.strip_prefix("DEK-Info: DES-EDE3-CBC,"))?.trim()).ok()?;
    let body: String = pem.lines().filter(|line| !line.contains([':', '-'])).map(str::trim).collect();

    let salted = [environment.var(PASSPHRASE_VARIABLE)?.as_bytes(), &iv].concat();
    let first = Md5::digest(&salted);
    let second = Md5::new().chain_update(first).chain_update(&salted).finalize();
    let cipher = cbc::Decryptor::<des::TdesEde3>::new_from_slices(&[first, second].concat()[..24], &iv).ok()?;
    let pkcs1 = cipher.decrypt_padded_vec::<Pkcs7>(&BASE64_STANDARD.decode(body).ok()?).ok()?;

    let pkcs8 = KeyPair::from_der(&pkcs1).ok()?.as_der().ok()?;
    OaepPrivateDecryptingKey::new(PrivateDecryptingKey::from_pkcs8(pkcs8.as_ref()).ok()?).ok()
}
