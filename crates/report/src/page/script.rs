//! The page's script, joined from its modules so that the page stays one file.

macro_rules! modules {
    ($($name:literal)*) => { [$(include_str!(concat!("../../script/", $name, ".js"))),*] };
}

/// Each follows those that it imports. They share one scope, so no two may declare the same name.
const MODULES: [&str; 15] = modules!(
    "dom" "data" "ticks" "axes" "names" "view" "plots" "tables" "history" "repairs" "basket"
    "readings" "panel" "find" "main"
);

/// The modules without their imports, exports, comments and indentation.
pub(super) fn joined() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines()).map(str::trim_start);
    let is_idle = |line: &str| {
        ["import ", "//", "* ", "*/"].iter().any(|start| line.starts_with(start))
            || ["", "*", "/**"].contains(&line)
            || line.starts_with("/**") && line.ends_with("*/")
    };
    let code = lines.filter(|line| !is_idle(line)).map(|line| line.trim_start_matches("export "));
    Vec::from_iter(code).join("\n")
}
