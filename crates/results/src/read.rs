//! The tables of `read`.

use microgal_survey::{Maybe, Name, Time};

tables! {
    /// The result of `read`.
    Readings {
        /// A row per reading, as the files have them.
        readings: Vec<Reading>,
        /// A row per column of each file, with how it was taken.
        columns: Vec<Column>,
    }
}

rows! {
    /// A row of `readings`.
    Reading {
        /// The input file.
        file: Name,
        /// Its physical line, from 1.
        line: u32,
        /// The station.
        station: Name,
        /// The time stamp, moved to UTC.
        time: Time,
        /// The value, with nothing applied or removed.
        reading: Maybe,
        /// The meter.
        meter: Name,
        /// The run.
        run: Option<Name>,
        /// The campaign.
        campaign: Option<Name>,
        /// Shared by the readings of one set-up.
        occupation: Option<Name>,
        /// Its standard deviation.
        sd_ugal: Maybe,
        /// The tide's effect, where the file gives it.
        tide_ugal: Maybe,
        /// A tide correction that is part of `reading`.
        applied_tide_ugal: Maybe,
        /// Air pressure.
        pressure_hpa: Maybe,
        /// Air temperature.
        temperature_c: Maybe,
        /// The sensor's height above the mark.
        height_m: Maybe,
        /// False for a repeated, disabled or excluded row.
        r#use: bool,
        /// How long the reading took.
        duration_s: Maybe,
        /// What `time` marks: `start`, `middle` or `end`.
        stamp: Option<Name>,
        /// The scatter of the samples.
        scatter_ugal: Maybe,
        /// Tilt about the first axis.
        tilt_x_arcsec: Maybe,
        /// Tilt about the second.
        tilt_y_arcsec: Maybe,
        /// North positive.
        lat_deg: Maybe,
        /// East positive.
        lon_deg: Maybe,
        /// Height above sea level.
        elevation_m: Maybe,
        /// The latitude that the meter's receiver fixed.
        gps_lat_deg: Maybe,
        /// The longitude that it fixed.
        gps_lon_deg: Maybe,
        /// The tide correction that the meter computed, whether or not it applied it.
        meter_tide_correction_ugal: Maybe,
        /// The height of the top of the case above the mark.
        top_height_m: Maybe,
        /// The dial setting of a feedback meter.
        dial: Maybe,
        /// The number of the survey line.
        survey_line: Maybe,
        /// The drift rate and origin that were set in the meter.
        drift_setting: Option<Name>,
        /// The drift correction that the meter applied.
        meter_drift_correction_ugal: Maybe,
        /// The part of `applied_tide_ugal` that is for ocean loading.
        applied_loading_ugal: Maybe,
    }

    /// A row of `columns`.
    Column {
        /// The input file.
        file: Name,
        /// The column's header, as the file has it.
        header: Name,
        /// Our name for it; null if it was ignored.
        read_as: Option<Name>,
        /// Its number, from 1.
        number: u32,
        /// The sheet, in a workbook.
        sheet: Option<Name>,
    }
}
