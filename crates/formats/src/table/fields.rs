//! The columns that we know. Their headers are in `synonyms.txt`.

use crate::value::*;

/// What a column holds.
#[derive(Clone, Copy)]
pub(super) enum Holds {
    Text,
    /// A number, in its quantity's unit unless the header names another.
    Usual(&'static Quantity),
    /// A number that people write in several units, so that the header must name one.
    Stated(&'static Quantity),
}

macro_rules! fields {
    ($($field:ident $name:literal, $holds:expr;)*) => {
        /// A column that we know.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Field { $($field),* }

        impl Field {
            pub(super) const ALL: &[Self] = &[$(Self::$field),*];

            /// Our name for it.
            pub(super) fn name(self) -> &'static str {
                match self { $(Self::$field => $name),* }
            }

            #[inline]
            pub(super) fn holds(self) -> Holds {
                use Holds::*;
                match self { $(Self::$field => $holds),* }
            }
        }
    };
}

fields! {
    Station "station", Text;
    Name "name", Text;
    Id "id", Text;
    Place "location", Text;
    SurveyLine "survey_line", Text;
    Meter "meter", Text;
    Run "run", Text;
    Campaign "campaign", Text;
    Occupation "occupation", Text;
    Use "use", Text;
    DateTime "datetime", Text;
    Time "time", Text;
    Date "date", Text;
    Year "year", Text;
    Month "month", Text;
    Day "day", Text;
    Hour "hour", Text;
    Minute "minute", Text;
    Second "second", Text;
    Reading "reading", Usual(READING);
    Sd "sd_ugal", Stated(SD);
    Tide "tide_ugal", Stated(TIDE);
    TideCorrection "tide_correction_ugal", Stated(TIDE);
    AppliedTide "applied_tide_ugal", Stated(TIDE);
    Pressure "pressure_hpa", Usual(PRESSURE);
    Temperature "temperature_c", Usual(TEMPERATURE);
    Height "height_m", Stated(HEIGHT);
    From "from", Text;
    To "to", Text;
    Difference "dg_mgal", Usual(DIFFERENCE);
    TimeStep "dt_h", Stated(HOURS);
    PressureStep "dp_hpa", Usual(PRESSURE_STEP);
    Gravity "g_mgal", Usual(GRAVITY);
    Latitude "lat_deg", Usual(LATITUDE);
    Longitude "lon_deg", Usual(LONGITUDE);
    Elevation "elevation_m", Usual(ELEVATION);
    Gradient "gradient_ugal_per_cm", Stated(GRADIENT);
    GradientA "gradient_a_ugal_per_m", Stated(GRADIENT);
    GradientB "gradient_b_ugal_per_m2", Usual(NUMBER);
    Curvature "curvature_ugal_per_m2", Usual(CURVATURE);
    GradientSd "gradient_sd_ugal_per_cm", Stated(GRADIENT_SD);
    CurvatureSd "curvature_sd_ugal_per_m2", Usual(SD);
    Correlation "profile_correlation", Usual(CORRELATION);
    Rate "rate_ugal_per_year", Usual(RATE);
    FromHeight "from_height_m", Stated(HEIGHT);
    ToHeight "to_height_m", Stated(HEIGHT);
    Stable "stable", Text;
    SharedSd "shared_sd_ugal", Stated(SD);
    Uplift "uplift_m", Stated(ELEVATION);
    UpliftSd "uplift_sd_m", Stated(HEIGHT_SD);
    Correction "correction_ugal", Stated(CORRECTION);
    Duration "duration_s", Stated(DURATION);
    Stamp "stamp", Text;
    Scatter "scatter_ugal", Stated(SCATTER);
    TiltX "tilt_x_arcsec", Usual(TILT);
    TiltY "tilt_y_arcsec", Usual(TILT);
    GpsLatitude "gps_lat_deg", Usual(LATITUDE);
    GpsLongitude "gps_lon_deg", Usual(LONGITUDE);
    MeterTide "meter_tide_correction_ugal", Stated(TIDE);
    TopHeight "top_height_m", Stated(HEIGHT);
    Dial "dial", Usual(READING);
    DriftSetting "drift_setting", Text;
    MeterDrift "meter_drift_correction_ugal", Stated(DRIFT);
    AppliedLoading "applied_loading_ugal", Stated(TIDE);
    Flags "meter_flags", Text;
    Half "am_pm", Text;
    NorthSouth "north_south", Text;
    EastWest "east_west", Text;
}

impl Field {
    /// The columns of readings that only a logging meter fills.
    pub(super) const LOGGED: &[Self] = &[
        Self::Duration,
        Self::Stamp,
        Self::Scatter,
        Self::TiltX,
        Self::TiltY,
        Self::Latitude,
        Self::Longitude,
        Self::Elevation,
        Self::GpsLatitude,
        Self::GpsLongitude,
        Self::MeterTide,
        Self::TopHeight,
        Self::Dial,
        Self::SurveyLine,
        Self::DriftSetting,
        Self::MeterDrift,
        Self::AppliedLoading,
        Self::Flags,
    ];

    #[inline]
    pub(super) fn quantity(self) -> Option<&'static Quantity> {
        match self.holds() {
            Holds::Text => None,
            Holds::Usual(quantity) | Holds::Stated(quantity) => Some(quantity),
        }
    }
}
