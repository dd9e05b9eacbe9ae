//! The binary envelope of checkpoints and batches: a tag, a version, the data and a checksum.

use std::hash::Hasher;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Raise this when anything sealed changes shape, or when the stopping rule changes.
const VERSION: u32 = 1;

/// Why bytes could not be opened.
pub(crate) enum Broken {
    Tag,
    Version(u32),
    Damaged,
}

/// A hash that is the same on every machine and in every release.
pub(crate) fn digest(bytes: &[u8]) -> u64 {
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(bytes);
    hasher.finish()
}

/// Encodes `value`, floats bit for bit.
pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data always encodes")
}

pub(crate) fn seal(tag: &str, value: &impl Serialize) -> Vec<u8> {
    let mut bytes = [tag.as_bytes(), &VERSION.to_le_bytes(), &encode(value)].concat();
    bytes.extend(digest(&bytes).to_le_bytes());
    bytes
}

pub(crate) fn open<T: DeserializeOwned>(tag: &str, bytes: &[u8]) -> Result<T, Broken> {
    if !bytes.starts_with(tag.as_bytes()) {
        return Err(Broken::Tag);
    }
    let (content, checksum) = bytes.split_last_chunk().ok_or(Broken::Damaged)?;
    if digest(content) != u64::from_le_bytes(*checksum) {
        return Err(Broken::Damaged);
    }
    let untagged = content.get(tag.len()..).ok_or(Broken::Damaged)?;
    let (version, data) = untagged.split_first_chunk().ok_or(Broken::Damaged)?;
    match u32::from_le_bytes(*version) {
        VERSION => postcard::from_bytes(data).map_err(|_| Broken::Damaged),
        other => Err(Broken::Version(other)),
    }
}
