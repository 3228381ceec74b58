//! The columns that we know, and their synonyms.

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
    ($($field:ident $name:literal, $holds:expr, $stems:literal;)*) => {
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

            /// Its headers without their unit, in small letters without punctuation, best first.
            pub(super) fn stems(self) -> impl Iterator<Item = &'static str> {
                match self { $(Self::$field => $stems),* }.split_whitespace()
            }
        }
    };
}

fields! {
    Station "station", Text, "station stationid siteid site stationno stationnumber stationcode
        sitecode stn sta point pointid pointno benchmark stationname sitename pointname
        пункт станция точка 点号 测点 测点号 点位";
    Name "name", Text, "name description название 点名";
    Id "id", Text, "id code";
    Meter "meter", Text, "meter meterid gravimeter instrument instrumentid metername serial
        serialnumber гравиметр прибор 仪器 仪器号";
    Run "run", Text, "run runid loop loopid рейс";
    Campaign "campaign", Text, "campaign campaignid";
    Occupation "occupation", Text, "occupation occupationid setup setupid";
    Use "use", Text, "use active used include enabled";
    DateTime "datetime", Text, "datetime timestamp dateandtime";
    Time "time", Text, "time obstime timeofday localtime время 时间";
    Date "date", Text, "date obsdate дата 日期";
    Year "year", Text, "year yyyy yr год 年";
    Month "month", Text, "month mon месяц 月";
    Day "day", Text, "day dd день 日";
    Hour "hour", Text, "hour hh hr час 时";
    Minute "minute", Text, "minute min мин 分";
    Second "second", Text, "second sec ss 秒";
    Reading "reading", Usual(READING), "reading meterreading gravityreading counterreading
        rawreading readings rdg отсчет отсчёт 读数";
    Sd "sd_ugal", Stated(SD), "sd sigma std stdev stddev sdg gsd dgsd sddg correctionsd
        uncertainty standarddeviation stderr ско";
    Tide "tide_ugal", Stated(TIDE), "tide tideeffect earthtide";
    TideCorrection "tide_correction_ugal", Stated(TIDE), "tidecorrection tidecorr tidalcorrection";
    AppliedTide "applied_tide_ugal", Stated(TIDE), "appliedtide";
    Pressure "pressure_hpa", Usual(PRESSURE), "pressure airpressure давление 气压";
    Temperature "temperature_c", Usual(TEMPERATURE), "temperature airtemperature temp
        температура 温度 气温";
    Height "height_m", Stated(HEIGHT), "height sensorheight instrumentheight instrheight";
    From "from", Text, "from fromstation stationfrom fromsite fromid 起点";
    To "to", Text, "to tostation stationto tosite toid 终点";
    Difference "dg_mgal", Usual(DIFFERENCE), "dg deltag gravitydifference difference 段差";
    TimeStep "dt_h", Stated(HOURS), "dt deltat";
    PressureStep "dp_hpa", Usual(PRESSURE_STEP), "dp deltap";
    Gravity "g_mgal", Usual(GRAVITY), "g gravity grav gravityvalue gravityeff 重力值";
    Latitude "lat_deg", Usual(LATITUDE), "lat latitude широта 纬度";
    Longitude "lon_deg", Usual(LONGITUDE), "lon longitude long lng долгота 经度";
    Elevation "elevation_m", Usual(ELEVATION), "elevation elev altitude alt heightorthometric
        orthometricheight heightellipsoidal ellipsoidalheight высота 高程";
    Gradient "gradient_ugal_per_cm", Stated(GRADIENT), "gradient verticalgradient";
    GradientA "gradient_a_ugal_per_m", Stated(GRADIENT), "gradienta";
    GradientB "gradient_b_ugal_per_m2", Usual(NUMBER), "gradientb gradientbugalperm2";
    Stable "stable", Text, "stable";
    Correction "correction_ugal", Stated(CORRECTION), "correction scalecorrection";
    Duration "duration_s", Stated(DURATION), "duration";
    Stamp "stamp", Text, "stamp";
    Scatter "scatter_ugal", Stated(SCATTER), "scatter";
    TiltX "tilt_x_arcsec", Usual(TILT), "tiltx";
    TiltY "tilt_y_arcsec", Usual(TILT), "tilty";
    GpsLatitude "gps_lat_deg", Usual(LATITUDE), "gpslat";
    GpsLongitude "gps_lon_deg", Usual(LONGITUDE), "gpslon";
    MeterTide "meter_tide_correction_ugal", Stated(TIDE), "metertidecorrection";
    TopHeight "top_height_m", Stated(HEIGHT), "topheight";
    Dial "dial", Usual(READING), "dial";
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
    ];

    #[inline]
    pub(super) fn quantity(self) -> Option<&'static Quantity> {
        match self.holds() {
            Holds::Text => None,
            Holds::Usual(quantity) | Holds::Stated(quantity) => Some(quantity),
        }
    }
}
