//! Names of files from text that users chose.

use foldhash::HashSet;

/// The stems given out so far.
#[derive(Default)]
pub(crate) struct Stems(HashSet<String>);

impl Stems {
    /// The [`slug`] of `title`, with a number if an earlier title gave the same.
    pub(crate) fn unique(&mut self, title: &str) -> String {
        let slug = slug(title);
        let (mut stem, mut number) = (slug.clone(), 1);
        while !self.0.insert(stem.clone()) {
            number += 1;
            stem = format!("{slug}-{number}");
        }
        stem
    }
}

/// Lower-case words joined by hyphens, which any file system takes as a name.
pub(crate) fn slug(title: &str) -> String {
    let title: String = title.to_lowercase().chars().take(55).collect();
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-")
}
