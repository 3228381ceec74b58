//! `simulate`: a design from a preset and options, written as a project.

use crate::keys::{Options, Shape};

pub(crate) fn shape() -> Shape {
    Shape::Table(Vec::new())
}

pub(crate) fn write(_: Options, _: &std::path::Path) -> crate::Result<crate::Written> {
    Err(crate::Error::new("simulate is not available in this build"))
}
