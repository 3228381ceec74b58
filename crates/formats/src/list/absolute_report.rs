//! The `project.txt` of Micro-g LaCoste's absolute gravimeters, the A10 and the FG5.

use microgal_survey::settings::DateOrder;
use microgal_survey::{Clock, Control, Maybe, Site, Time, record};

use crate::Role;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::meter::stamp_ms;
use crate::table::squash;
use crate::text::{Line, Text};
use crate::value::{ELEVATION, GRADIENT, GRAVITY, HEIGHT, Quantity, SD, logged_position, quoted};

pub(crate) const FORMAT: Fixed =
    Fixed { name: "g-project", roles: &[Role::Control, Role::Stations], detect, read };

const BANNER: &str = "g Processing Report";
const STATION: &str = "Station Data";
const INSTRUMENT: &str = "Instrument Data";
const RESULTS: &str = "Processing Results";
/// The titles that end one of the sections above. Keys recur under them with other meanings.
const OTHER_TITLES: [&str; 4] = ["Acquisition Settings", "Gravity Corrections", BUDGET, COMMENTS];
const BUDGET: &str = "Uncertainties";
const COMMENTS: &str = "Comments";

fn is_banner(line: &str) -> bool {
    line.contains("Micro-g") && line.contains(BANNER)
}

fn detect(head: &[&str], _: Role) -> bool {
    head.iter().take(3).any(|line| is_banner(line))
}

/// The `key: value` lines of one report.
#[derive(Default)]
struct Report<'a> {
    banner: Line<'a>,
    entries: Vec<Entry<'a>>,
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    section: &'a str,
    key: &'a str,
    value: &'a str,
    line: Line<'a>,
}

type Outcome<'a, T> = Result<T, (Line<'a>, Flaw)>;

fn read(text: &Text, intake: &mut Intake) {
    let (mut report, mut section) = (None::<Report>, "");
    let finish = |report: Option<Report>, intake: &mut Intake| {
        if let Some(Err((line, flaw))) =
            report.filter(|_| !intake.is_stopped()).map(|report| report.add_to(intake))
        {
            intake.flaw(line, flaw);
        }
    };
    for line in text.lines().filled() {
        let content = line.text.trim();
        if is_banner(content) {
            finish(report.replace(Report { banner: line, entries: Vec::new() }), intake);
            section = "";
        } else if section == COMMENTS {
        } else if [STATION, INSTRUMENT, RESULTS].contains(&content)
            || OTHER_TITLES.contains(&content)
        {
            section = content;
        } else if let (Some(report), Some((key, value))) = (&mut report, content.split_once(':')) {
            report.entries.push(Entry { section, key, value: value.trim(), line });
        }
    }
    finish(report, intake);
}

impl<'a> Entry<'a> {
    /// The number before the unit, which must be there unless the line was cut.
    fn number(self, quantity: &Quantity) -> Outcome<'a, f64> {
        let (digits, unit) = self.value.split_once(' ').unwrap_or((self.value, ""));
        // Whatever an editor has made of the µ, it is not an m.
        let unit = match unit.trim().split_once("Gal") {
            Some((prefix, per)) if prefix != "m" => format!("ugal{}", squash(per)),
            _ => squash(unit),
        };
        let factor = quantity.factor(&unit).ok_or_else(|| {
            Flaw::from(format!("expected a number and its unit, found {}", quoted(self.value)))
        });
        factor
            .and_then(|factor| quantity.read_times(digits, factor))
            .map_err(|flaw| (self.line, flaw))
    }
}

impl<'a> Report<'a> {
    fn find(&self, section: &str, key: &str) -> Option<Entry<'a>> {
        let is_it = |entry: &&Entry| {
            entry.section == section && entry.key == key && !entry.value.is_empty()
        };
        self.entries.iter().find(is_it).copied()
    }

    fn needed(&self, section: &str, key: &str) -> Outcome<'a, Entry<'a>> {
        let lack = || format!("the report has no `{key}` under `{section}`; is it cut off?");
        self.find(section, key).ok_or_else(|| (self.banner, lack().into()))
    }

    /// The key of the height at which `Gravity` holds. Early reports have another name for it.
    fn key_of_height(&self) -> &'static str {
        let has = |key| self.find(STATION, key).is_some();
        if has("Datum Height") && !has("Transfer Height") {
            "Datum Height"
        } else {
            "Transfer Height"
        }
    }

    /// The height of the falling mass: as stated, or else that of the set-up and the factory's.
    fn measured_height_m(&self) -> Outcome<'a, Option<f64>> {
        let height = |section, key| self.find(section, key).map(|it| it.number(HEIGHT)).transpose();
        if let Some(actual) = height(STATION, "Actual Height")? {
            return Ok(Some(actual));
        }
        let set_up = height(STATION, "Setup Height")?.or(height(STATION, "Reference Height")?);
        Ok(set_up.zip(height(INSTRUMENT, "Factory Height")?).map(|(own, factory)| own + factory))
    }

    fn add_to(&self, intake: &mut Intake) -> Outcome<'a, ()> {
        let name = self.find(STATION, "Site Code").filter(|_| self.find(STATION, "Name").is_none());
        let name = name.map_or_else(|| self.needed(STATION, "Name"), Ok)?;
        let gradient = self.find(STATION, "Gradient").map(|entry| entry.number(GRADIENT));
        let mut site = record!(Site {
            origin: intake.origin(name.line),
            station: intake.station(name.value).map_err(|flaw| (name.line, flaw))?,
            gradient_ugal_per_cm: gradient.transpose()?.into(),
            incidental: intake.input.role != Role::Stations,
        });
        if let Some(place) = self.find(STATION, "Lat") {
            locate(&mut site, place.value).map_err(|flaw| (place.line, flaw))?;
        }
        if intake.input.role != Role::Stations {
            let gravity = self.needed(RESULTS, "Gravity")?;
            let (date, time) = (self.needed(RESULTS, "Date")?, self.needed(RESULTS, "Time")?);
            let ms = stamp_ms(date.value, time.value, DateOrder::Mdy)
                .map_err(|flaw| (date.line, flaw))?;
            let meter = ["Meter Type", "Meter S/N"].map(|key| self.find(INSTRUMENT, key));
            let meter: Vec<&str> = meter.iter().flatten().map(|entry| entry.value).collect();
            let sd_ugal = self.needed(RESULTS, "Total Uncertainty")?.number(SD)?;
            // This part of the budget is the same in every value of the meter.
            let system =
                self.find(BUDGET, "System Type").map(|entry| entry.number(SD)).transpose()?;
            let settings = intake.input.settings;
            let most_ugal = settings.model.in_edition(settings.edition).max_shared_sd_ugal;
            let control = record!(Control {
                shared_sd_ugal: system
                    .map(|it| it.min(sd_ugal).min(most_ugal.unwrap_or(it)))
                    .into(),
                origin: intake.origin(gravity.line),
                station: site.station,
                campaign: intake.campaign,
                time: Some(Time::new(ms, Clock::Utc)),
                meter: (!meter.is_empty()).then(|| meter.join("-").into()),
                g_mgal: gravity.number(GRAVITY)?,
                sd_ugal,
                height_m: self.needed(STATION, self.key_of_height())?.number(HEIGHT)?.into(),
                measured_height_m: self.measured_height_m()?.into(),
                gradient_ugal_per_cm: site.gradient_ugal_per_cm,
            });
            intake.survey.control.push(control);
        }
        intake.survey.sites.push(site);
        Ok(())
    }
}

/// Reads `35.04099 Long: -106.57074 Elev: 1630.83 m`.
fn locate(site: &mut Site, place: &str) -> Result<(), Flaw> {
    let parts =
        place.split_once("Long:").and_then(|(lat, rest)| Some((lat, rest.split_once("Elev:")?)));
    let (latitude, (longitude, elevation)) =
        parts.ok_or("expected `Lat`, `Long` and `Elev` on this line")?;
    site.position = logged_position(latitude.trim(), longitude.trim())?;
    site.elevation_m = match elevation.split_whitespace().next() {
        Some(metres) => ELEVATION.read(metres)?.into(),
        None => Maybe::NONE,
    };
    Ok(())
}
