//! Terms: how they are read, compared and kept canonical.

pub(crate) mod bag;
mod identity;
pub(crate) mod list;
mod order;
pub(crate) mod raw;

use dashu_int::{IBig, UBig};

pub(crate) use identity::mix;
pub use order::compare_text;
pub(crate) use order::early_rank;
pub use raw::Term;
pub(crate) use raw::{Entry, Finger, Shape};

use crate::SymbolId;

/// Facts about a node that follow from its content, recorded once they are known.
pub(crate) mod flag {
    /// No equation applies.
    pub const NORMAL: u8 = 1;
    /// No rule applies here or below.
    pub const INERT: u8 = 2;
    /// An operator with rules occurs where rules may apply. `INERT` overrides this.
    pub const LIVE: u8 = 4;
    /// No rule applies at the top.
    pub const STUCK: u8 = 8;
    /// It has not changed since its scans were last remembered.
    pub const SCANNED: u8 = 16;
    /// Every element under this node of a multiset is `INERT`.
    pub const INERT_ELEMENTS: u8 = 32;
}

impl Term {
    #[inline(always)]
    pub(crate) fn has(&self, flag: u8) -> bool {
        self.header().is_some_and(|header| header.flags.get() & flag != 0)
    }

    #[inline(always)]
    pub(crate) fn mark(&self, flag: u8) {
        if let Some(header) = self.header() {
            header.flags.set(header.flags.get() | flag);
        }
    }

    /// Immediates count as normal: a constant with equations is retried wherever it may not be.
    #[inline(always)]
    pub(crate) fn is_normal(&self) -> bool {
        self.header().is_none_or(|header| header.flags.get() & flag::NORMAL != 0)
    }

    /// Whether this is a node under `symbol`.
    #[inline(always)]
    pub(crate) fn is_under(&self, symbol: SymbolId) -> bool {
        self.header().is_some_and(|header| header.symbol == symbol)
    }

    /// The value, if this is an integer.
    #[inline]
    pub fn as_integer(&self) -> Option<IBig> {
        self.as_small().map(IBig::from).or_else(|| self.as_big().cloned())
    }

    /// The name, if this is a variable.
    pub fn as_variable(&self) -> Option<&str> {
        let name = (self.shape()? == Shape::Variable).then(|| &self.children()[0])?;
        std::str::from_utf8(name.as_text()?).ok()
    }

    /// The base and height, if this is an iterated operator on something other than zero.
    pub fn as_tower(&self) -> Option<(&Self, UBig)> {
        let [base, height] = (self.shape()? == Shape::Tower).then(|| self.children())? else {
            return None;
        };
        Some((base, height.as_integer()?.into_parts().1))
    }

    /// The arguments in order, unless the top is associative and commutative or iterated.
    #[inline]
    pub fn args(&self) -> &[Self] {
        match self.shape() {
            Some(Shape::Free | Shape::List) => self.children(),
            Some(Shape::Slice) => list::slice_elements(self),
            _ => &[],
        }
    }

    /// The distinct elements of a multiset, ascending, with their multiplicities.
    pub fn elements(&self) -> impl Iterator<Item = (&Self, u32)> {
        bag::entries(self).map(|entry| (&entry.term, entry.count))
    }

    /// The arguments of any term but a tower or a number, an element as often as it occurs.
    pub fn arguments(&self) -> impl Iterator<Item = &Self> {
        let repeated = |(element, count)| std::iter::repeat_n(element, count as usize);
        self.args().iter().chain(self.elements().flat_map(repeated))
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.header() {
            Some(header) => write!(out, "{:?}#{}", header.shape, header.symbol.0)?,
            None => write!(out, "{:#x}", self.word())?,
        }
        out.debug_list().entries(self.arguments().take(8).map(Self::word)).finish()
    }
}
