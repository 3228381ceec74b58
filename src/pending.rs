use microgal_survey::{Settings, Survey};

pub(crate) fn adjust(
    _: Survey,
    _: &Settings,
    _: &(dyn Fn(&str) + Sync),
) -> crate::Result<microgal_results::Document> {
    Err(crate::Error::new("adjust is not available in this build"))
}
