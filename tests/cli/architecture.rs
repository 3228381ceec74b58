//! What `docs/architecture.md` says of the code's structure.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::manual::files_under;
use crate::sandbox::repository;

/// The paths of a `use` tree such as `a::{b, c::D}`.
fn paths(tree: &str) -> Vec<String> {
    let Some((head, rest)) = tree.split_once('{') else { return vec![tree.trim().to_owned()] };
    let mut depth = 0;
    let branches = rest.trim_end().trim_end_matches('}').split(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        c == ',' && depth == 0
    });
    branches.flat_map(paths).map(|tail| format!("{}{tail}", head.trim())).collect()
}

/// The file of the longest start of `path` that is a module.
fn file_of(source: &Path, path: &str) -> PathBuf {
    let module = source.join(path.replace("::", "/"));
    let files = module
        .ancestors()
        .flat_map(|it| [it.with_extension("rs"), it.join("mod.rs"), it.join("lib.rs")]);
    files.into_iter().find(|file| file.is_file()).unwrap()
}

#[test]
fn no_files_of_the_model_or_the_solver_import_each_other_in_a_circle() {
    for source in ["crates/model/src", "crates/solver/src"].map(repository) {
        let mut imports: BTreeMap<PathBuf, BTreeSet<PathBuf>> = BTreeMap::new();
        for file in files_under(&source, "rs") {
            let text = fs::read_to_string(&file).unwrap();
            let code =
                Vec::from_iter(text.lines().filter(|it| !it.trim().starts_with("//"))).concat();
            assert!(!code.contains("super::"), "{file:?} must name its imports from `crate`");
            let trees = code.split("crate::").skip(1).map(|rest| rest.split(';').next().unwrap());
            let mut own: BTreeSet<_> =
                trees.flat_map(paths).map(|it| file_of(&source, &it)).collect();
            // A module's root counts as importing all the files below it.
            if file.ends_with("mod.rs") || file.ends_with("lib.rs") {
                own.extend(files_under(file.parent().unwrap(), "rs"));
            }
            own.remove(&file);
            imports.insert(file, own);
        }
        while let Some(leaf) = imports.iter().find(|(_, own)| own.is_empty()).map(|it| it.0.clone())
        {
            imports.remove(&leaf);
            imports.values_mut().for_each(|own| _ = own.remove(&leaf));
        }
        assert!(imports.is_empty(), "these files are in a circle, or import one: {imports:#?}");
    }
}
