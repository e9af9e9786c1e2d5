//! The kinds of personal data that a page can hold.

use serde::{Deserialize, Serialize};

/// A kind of personal data or credential.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PiiType {
    /// An email address.
    Email,
    /// A phone number, national or international.
    Phone,
    /// A US social security number.
    Ssn,
    /// A payment card number.
    CreditCard,
    /// A public IPv4 or IPv6 address.
    IpAddress,
    /// An international bank account number.
    Iban,
    /// A private key, an access token, or a password in a URL.
    Secret,
}
