//! The files that go with readings: control, station lists, calibration tables and series.

pub(crate) mod absolute_report;
pub(crate) mod blq;
pub(crate) mod calibration;
pub(crate) mod chinese;
pub(crate) mod geojson;
pub(crate) mod gravs2;
pub(crate) mod oesgn;
pub(crate) mod tsf;
