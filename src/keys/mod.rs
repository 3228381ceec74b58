//! The one mechanism behind keys: a file's values, the options laid over them, and their checks.

mod conform;
mod options;
mod rules;
mod suggest;
mod toml_file;
mod value_type;

use microgal_survey::{Diagnostic, Error, Result};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub(crate) use options::{Keys, Override};
use options::{Lists, overlay};
pub(crate) use toml_file::{TomlFile, written, written_key};
pub(crate) use value_type::{Key, ValueType};

/// Options in the order given, each a key as the caller wrote it and its value.
pub(crate) type Options = Vec<(String, Value)>;

/// Where each value came from.
pub(crate) struct Provenance {
    file: Option<TomlFile>,
    pub(crate) options: Vec<Override>,
}

impl Provenance {
    fn option(&self, path: &[String]) -> Option<&Override> {
        self.options.iter().rfind(|option| option.covers(path))
    }

    /// Whether an option gave the value at `path`, and not the file.
    pub(crate) fn is_option(&self, path: &[String]) -> bool {
        self.option(path).is_some()
    }

    /// A flaw that points at the option, or the line of the file, that gave the value at `path`.
    pub(crate) fn flaw(&self, path: &[String], message: &str) -> Diagnostic {
        let last_key = path.iter().rfind(|step| step.parse::<usize>().is_err());
        let key = suggest::shortened(last_key.map_or("", String::as_str));
        match (self.option(path), &self.file) {
            (Some(Override { spelling, .. }), _) if spelling.replace('-', "_").ends_with(&key) => {
                Diagnostic::new(format!("{spelling}: {message}"))
            }
            (Some(option), _) => Diagnostic::new(format!("{}: {key}: {message}", option.spelling)),
            (None, Some(file)) => file.flaw(path, format!("{key}: {message}")),
            (None, None) => Diagnostic::new(format!("{key}: {message}")),
        }
    }
}

/// The checked values of a file under its options.
pub(crate) fn resolve<T: DeserializeOwned>(
    keys: &Keys<'_>,
    file: Option<TomlFile>,
    options: Options,
) -> Result<(T, Provenance)> {
    let options = options.into_iter().filter(|(_, value)| !value.is_null());
    let options: Vec<_> =
        options.map(|(key, value)| keys.place(&key, value)).collect::<Result<_>>()?;
    let mut chosen = json!({});
    for option in &options {
        overlay(&mut chosen, option.tree.clone(), Lists::Join);
    }
    let mut tree = file.as_ref().map_or(Ok(json!({})), TomlFile::tree)?;
    overlay(&mut tree, chosen, Lists::Replace);

    let provenance = Provenance { file, options };
    let tree = conform::conform(tree, keys.root).map_err(|flaws| {
        let mut error = Error::default();
        flaws.iter().for_each(|flaw| error.push(provenance.flaw(&flaw.path, &flaw.message)));
        error
    })?;
    let value = serde_json::from_value(tree).map_err(|error| Error::new(error.to_string()))?;
    Ok((value, provenance))
}

/// The checked options of a command that takes no project file.
pub(crate) fn resolve_flat<T: DeserializeOwned + schemars::JsonSchema>(
    options: Options,
) -> Result<T> {
    resolve(&Keys::flat(&ValueType::of::<T>()), None, options).map(|(value, _)| value)
}
