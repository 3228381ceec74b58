//! Names, and the indices that stand for them after reading.

use std::borrow::Borrow;
use std::fmt;
use std::ops::{Deref, Index};
use std::sync::{Arc, LazyLock};

use foldhash::HashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The ASCII form of any space, or of a full-width character as Chinese keyboards type them.
#[doc(hidden)]
#[inline]
pub fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from_u32(u32::from(c) - 0xFEE0).unwrap_or(c),
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// Text that is cheap to copy into a million rows.
#[derive(
    Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(transparent)]
#[schemars(inline)]
pub struct Name(Arc<String>);

impl Default for Name {
    /// Every row of a result starts with empty names, so this allocates nothing.
    fn default() -> Self {
        static EMPTY: LazyLock<Name> = LazyLock::new(|| "".into());
        EMPTY.clone()
    }
}

impl Deref for Name {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Name {
    fn borrow(&self) -> &str {
        self
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self(Arc::new(text))
    }
}

impl From<&Name> for Name {
    fn from(name: &Name) -> Self {
        name.clone()
    }
}

/// An index into one list of things.
pub trait Id: Copy {
    /// The id of the thing at `index`.
    fn new(index: usize) -> Self;
    /// The position in the list.
    fn index(self) -> usize;
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// An input file.
    FileId,
    /// A station.
    StationId,
    /// A gravimeter.
    MeterId,
    /// A campaign.
    CampaignId,
    /// One meter in one campaign.
    InstrumentId,
    /// The label of a run or an occupation.
    Label,
}

/// Distinct names, numbered in the order in which they were met.
#[derive(Clone, Debug, Default)]
pub struct Names<I> {
    names: Vec<Name>,
    ids: HashMap<Name, I>,
}

impl<I: Id> Names<I> {
    /// The id of `name`, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> I {
        if let Some(id) = self.find(name) {
            return id;
        }
        let (id, name) = (I::new(self.names.len()), Name::from(name));
        self.names.push(name.clone());
        self.ids.insert(name, id);
        id
    }

    /// The id of `name`, if it has been met.
    pub fn find(&self, name: &str) -> Option<I> {
        self.ids.get(name).copied()
    }

    /// The names, by id.
    pub fn all(&self) -> &[Name] {
        &self.names
    }
}

impl<I: Id> Index<I> for Names<I> {
    type Output = Name;

    fn index(&self, id: I) -> &Name {
        &self.names[id.index()]
    }
}
