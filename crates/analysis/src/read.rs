//! `read`: any field file as the readings table.

use microgal_reduce::{readings_in_use, sensor_height_m};
use microgal_results::Document;
use microgal_results::read::{Column, Reading as Row, Readings};
use microgal_survey::{
    ColumnUse, Error, Id, Logged, Maybe, Name, Reading, Result, Settings, Stamp, Survey, listed,
};
use rayon::prelude::*;

/// The readings as the files have them. Read back as CSV, they adjust to the same result.
pub fn read(survey: &Survey, settings: &Settings) -> Result<Document> {
    if survey.readings.is_empty() {
        let files = survey.files.iter().map(|it| format!("{} ({})", it.file, it.format));
        return Err(Error::new(format!("there are no readings in {}", listed(files))));
    }
    let in_use = readings_in_use(survey, settings)?;
    let stamps = ["start", "middle", "end"].map(Name::from);
    let row = |(reading, used): (&Reading, &bool)| {
        let row = common_columns(reading, survey, settings).r#use(*used);
        match &reading.logged {
            Some(logged) => with_log(row, logged, &stamps),
            None => row,
        }
    };
    let mut tables = Readings::default();
    tables.readings = survey.readings.par_iter().zip(&in_use.used).map(row).collect();
    let column = |it: &ColumnUse| {
        let column = Column::default().file(&survey.files[it.file.index()].file).header(&it.header);
        column.read_as(it.read_as.clone()).number(it.number).sheet(it.sheet.clone())
    };
    tables.columns = survey.columns.iter().map(column).collect();
    Ok(Document::new(tables, [survey.warnings.clone(), in_use.warnings].concat()))
}

/// Drops what a change of unit adds to a typed number, as in 78.60000000000001.
fn tidy(value: Maybe) -> Maybe {
    value.get().map(|value| (value * 1e9).round() / 1e9).into()
}

fn common_columns(reading: &Reading, survey: &Survey, settings: &Settings) -> Row {
    let meter = &survey.meters[reading.meter];
    let campaign = reading.campaign.map(|id| survey.campaigns[id].clone());
    let depth_m = settings.meter.get(&**meter).and_then(|section| {
        let own = campaign.as_deref().and_then(|name| section.campaign.get(name));
        own.and_then(|own| own.sensor_below_top_m).or(section.sensor_below_top_m)
    });
    Row::default()
        .file(&survey.files[reading.origin.file.index()].file)
        .line(reading.origin.line)
        .station(&survey.stations[reading.station])
        .time(reading.time)
        .reading(reading.reading)
        .meter(meter)
        .run(reading.run.map(|label| survey.labels[label].clone()))
        .campaign(campaign)
        .occupation(reading.occupation.map(|label| survey.labels[label].clone()))
        .sd_ugal(tidy(reading.sd_ugal))
        .tide_ugal(tidy(reading.tide_ugal))
        .applied_tide_ugal(tidy(reading.applied_tide_ugal))
        .pressure_hpa(tidy(reading.pressure_hpa))
        .temperature_c(reading.temperature_c)
        .height_m(tidy(sensor_height_m(reading, depth_m)))
}

fn with_log(row: Row, logged: &Logged, [start, middle, end]: &[Name; 3]) -> Row {
    let stamp = match logged.stamp {
        Stamp::Start => start,
        Stamp::Middle => middle,
        Stamp::End => end,
    };
    row.duration_s(logged.duration_s)
        .stamp(logged.duration_s.is_some().then(|| stamp.clone()))
        .scatter_ugal(tidy(logged.scatter_ugal))
        .tilt_x_arcsec(logged.tilt_x_arcsec)
        .tilt_y_arcsec(logged.tilt_y_arcsec)
        .lat_deg(logged.position.map(|at| at.lat_deg))
        .lon_deg(logged.position.map(|at| at.lon_deg))
        .elevation_m(logged.elevation_m)
        .gps_lat_deg(logged.gps_position.map(|at| at.lat_deg))
        .gps_lon_deg(logged.gps_position.map(|at| at.lon_deg))
        .meter_tide_correction_ugal(tidy(logged.meter_tide_correction_ugal))
        .top_height_m(tidy(logged.top_height_m))
        .dial(logged.dial)
        .survey_line(logged.survey_line)
        .drift_setting(logged.drift_setting.clone())
        .meter_drift_correction_ugal(tidy(logged.meter_drift_correction_ugal))
        .applied_loading_ugal(tidy(logged.applied_loading_ugal))
}
