//! The natives of `internal/curves`. Whatever involves a secret takes constant time.

use curve25519_dalek::MontgomeryPoint;
use ecdsa::hazmat::{sign_prehashed, verify_prehashed};
use ed25519_dalek::hazmat::{ExpandedSecretKey, raw_sign};
use ed25519_dalek::{Verifier, VerifyingKey};
use gyre_runtime::{Fault, GoSlice, GoSliceMut, Native, Worker, natives};
use p256::elliptic_curve::Group;
use p256::elliptic_curve::ops::Reduce;
use p256::elliptic_curve::sec1::{FromSec1Point, ToSec1Point};
use p256::{FieldBytes, NistP256, NonZeroScalar, ProjectivePoint, Scalar};
use sha2::Sha512;

type Input = GoSlice<u8>;
type Output = GoSliceMut<u8>;

/// About what one multiplication of a point is worth.
const FUEL: usize = 100_000;

/// The tables of multiples need Rust's own stack. `work` gives nothing if an argument is malformed.
fn perform<R>(worker: &mut Worker, work: impl FnOnce() -> Option<R>) -> Result<R, Fault> {
    worker.spend(FUEL)?;
    let outcome = worker.try_on_thread_stack(|_| work())?;
    outcome.ok_or_else(|| Fault::plain("crypto: a key or point is malformed".to_owned()))
}

fn put(output: &mut [u8], bytes: &[u8]) -> Option<usize> {
    output.get_mut(..bytes.len())?.copy_from_slice(bytes);
    Some(bytes.len())
}

fn x25519(worker: &mut Worker, mut product: Output, scalar: Input, point: Input) -> Result<(), Fault> {
    perform(worker, || {
        let result = MontgomeryPoint((*point).try_into().ok()?).mul_clamped((*scalar).try_into().ok()?);
        put(&mut product, result.as_bytes()).map(drop)
    })
}

fn p256_multiply(
    worker: &mut Worker,
    mut product: Output,
    point: Input,
    scalar: Input,
) -> Result<usize, Fault> {
    perform(worker, || {
        let scalar = Scalar::reduce(&FieldBytes::try_from(&*scalar).ok()?);
        let result = match &*point {
            [] => ProjectivePoint::mul_by_generator(&scalar),
            encoded => ProjectivePoint::from_sec1_bytes(encoded).ok()? * scalar,
        };
        put(&mut product, result.to_sec1_point(false).as_bytes())
    })
}

/// A big-endian number of any length, unless it is too large.
fn widened(number: &[u8]) -> Option<FieldBytes> {
    let mut bytes = FieldBytes::default();
    let start = bytes.len().checked_sub(number.len())?;
    bytes[start..].copy_from_slice(number);
    Some(bytes)
}

fn p256_sign(
    worker: &mut Worker,
    (mut r, mut s): (Output, Output),
    (key, nonce, hash): (Input, Input, Input),
) -> Result<bool, Fault> {
    perform(worker, || {
        let key = NonZeroScalar::from_repr(widened(&key)?).into_option()?;
        let nonce = NonZeroScalar::from_repr(widened(&nonce)?).into_option();
        let Some((signature, _)) =
            nonce.and_then(|nonce| sign_prehashed::<NistP256>(&key, &nonce, &hash).ok())
        else {
            return Some(false);
        };
        let (first, second) = signature.split_bytes();
        put(&mut r, &first).and(put(&mut s, &second)).map(|_| true)
    })
}

fn p256_verify(
    worker: &mut Worker,
    (point, r, s, hash): (Input, Input, Input, Input),
) -> Result<bool, Fault> {
    let check = || {
        let signature = ecdsa::Signature::<NistP256>::from_scalars(widened(&r)?, widened(&s)?).ok()?;
        verify_prehashed(&ProjectivePoint::from_sec1_bytes(&point).ok()?, &hash, &signature).ok()
    };
    perform(worker, || Some(check().is_some()))
}

fn ed25519_sign(
    worker: &mut Worker,
    mut signature: Output,
    (seed, public, message): (Input, Input, Input),
) -> Result<bool, Fault> {
    worker.owe_for_bytes(message.len());
    perform(worker, || {
        let secret = ExpandedSecretKey::from(<&[u8; 32]>::try_from(&*seed).ok()?);
        let Ok(public) = VerifyingKey::try_from(&*public) else { return Some(false) };
        put(&mut signature, &raw_sign::<Sha512>(&secret, &message, &public).to_bytes()).map(|_| true)
    })
}

fn ed25519_verify(
    worker: &mut Worker,
    (public, message, signature): (Input, Input, Input),
) -> Result<bool, Fault> {
    worker.owe_for_bytes(message.len());
    let check = || VerifyingKey::try_from(&*public)?.verify(&message, &(*signature).try_into()?);
    perform(worker, || Some(check().is_ok()))
}

pub static NATIVES: &[Native] = natives! {
    Any + borrows "internal/curves.X25519" => x25519,
    Any + borrows "internal/curves.P256Multiply" => p256_multiply,
    Any + borrows "internal/curves.P256Sign" => p256_sign,
    Any + borrows "internal/curves.P256Verify" => p256_verify,
    Any + borrows "internal/curves.Ed25519Sign" => ed25519_sign,
    Any + borrows "internal/curves.Ed25519Verify" => ed25519_verify,
};
