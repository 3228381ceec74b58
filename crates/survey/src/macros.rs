//! Struct expressions for the types that are `#[non_exhaustive]`.

/// Builds a `#[non_exhaustive]` struct as a struct expression would. Without a `..base`, the fields
/// that are not named take their defaults.
///
/// ```
/// use microgal_survey::{Tie, record};
///
/// let tie = record!(Tie { dg_mgal: 1.5 });
/// let back = record!(Tie { dg_mgal: -tie.dg_mgal, ..tie });
/// assert_eq!((back.dg_mgal, back.disabled), (-1.5, false));
/// ```
#[macro_export]
macro_rules! record {
    ($type:ident { $($field:ident $(: $value:expr)?),+ $(,)? }) => {
        $crate::record!($type { $($field $(: $value)?,)+ ..$type::default() })
    };
    ($type:ident { $($field:ident $(: $value:expr)?,)+ ..$base:expr }) => {{
        let values = ($($crate::record!(@value $field $($value)?),)+);
        let mut record: $type = $base;
        ($(record.$field,)+) = values;
        record
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident $value:expr) => { $value };
}
