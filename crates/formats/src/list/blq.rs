//! Ocean-loading coefficients in the BLQ format of the Onsala service.

use microgal_survey::{OceanLoading, Position, record};

use crate::Role;
use crate::format::Fixed;
use crate::intake::{Flaw, Intake};
use crate::table::squash;
use crate::text::{Line, Text};
use crate::value::{LATITUDE, LONGITUDE, PHASE, Quantity, TIDE, clean_name, plain};

pub(crate) const FORMAT: Fixed = Fixed { name: "blq", roles: &[Role::OceanLoading], detect, read };

const WAVES: usize = 11;
/// A site's rows: the amplitudes of gravity and two tilts, then their phases.
const ROWS: usize = 6;

fn detect(head: &[&str], _: Role) -> bool {
    head.iter().any(|line| line.starts_with("$$")) && head.iter().any(|line| is_row(line))
}

fn is_row(line: &str) -> bool {
    line.split_whitespace().take(WAVES).filter(|word| plain(word).is_some()).count() > 2
        && !line.contains(':')
}

#[derive(Default)]
struct Reader<'a> {
    /// µGal per unit of amplitude, as the header has it.
    unit: Option<f64>,
    /// The same from the site's own scale factor.
    site_unit: Option<f64>,
    /// The last line that could be a site's name.
    name: Option<Line<'a>>,
    site: OceanLoading,
    /// How many of the site's rows have been read.
    rows: usize,
}

fn read(text: &Text, intake: &mut Intake) {
    let mut reader = Reader::default();
    intake.each_line(text.lines().filled(), |intake, line| match line.text.trim() {
        comment if comment.starts_with('$') => reader.comment(comment),
        row if is_row(row) => reader.row(line, intake),
        _ if reader.rows > 0 => Err(Flaw::last(incomplete(reader.rows))),
        _ => {
            (reader.name, reader.site, reader.site_unit) =
                (Some(line), OceanLoading::default(), None);
            Ok(())
        }
    });
    if let Some(name) = reader.name.filter(|_| reader.rows > 0 && !intake.has_flaws()) {
        intake.flaw(name, Flaw::last(incomplete(reader.rows)));
    }
}

fn incomplete(rows: usize) -> String {
    format!("a site needs {ROWS} rows of coefficients, but has {rows}; is the file cut off?")
}

impl Reader<'_> {
    fn comment(&mut self, comment: &str) -> Result<(), Flaw> {
        if let Some((_, units)) = comment.split_once("AMPLITUDES") {
            let first = units.split(['(', '[']).nth(1).unwrap_or(units).split(" /").next();
            let squashed = squash(first.unwrap_or(""));
            self.unit =
                (1..=squashed.len().min(8)).find_map(|end| TIDE.factor(squashed.get(..end)?));
        }
        if let Some((_, factors)) = comment.split_once("SCF=") {
            let per_mgal = factors.split([',', ' ']).next().and_then(plain);
            self.site_unit = per_mgal.filter(|&factor| factor > 0.0).map(|factor| 1000.0 / factor);
        }
        if let Some((before, place)) = comment.split_once("lon/lat:") {
            if before.contains("RADI") {
                self.site_unit = None;
            }
            let mut words = place.split_whitespace();
            let lon_deg = LONGITUDE.read(words.next().unwrap_or(""))?;
            self.site.position =
                Some(Position { lat_deg: LATITUDE.read(words.next().unwrap_or(""))?, lon_deg });
        }
        Ok(())
    }

    fn row(&mut self, line: Line, intake: &mut Intake) -> Result<(), Flaw> {
        let name = self
            .name
            .ok_or_else(|| Flaw::last("no site's name comes before these rows".to_owned()))?;
        let unit = self.site_unit.or(self.unit).ok_or_else(|| {
            let message = "the AMPLITUDES comment names no unit of gravity (mGal, nm/s2); a BLQ file \
                           of displacements, as for GNSS, does not serve";
            Flaw::last(message.to_owned())
        })?;
        let row = self.rows;
        self.rows = (row + 1) % ROWS;
        match row {
            0 => self.site.amplitude_ugal = numbers(line, TIDE, unit)?,
            3 => self.site.lag_deg = numbers(line, PHASE, 1.0)?,
            5 => {
                self.name = None;
                numbers(line, PHASE, 1.0)?;
                let (origin, site) =
                    (intake.origin(name), (&*clean_name(name.text.trim())?).into());
                let loading =
                    record!(OceanLoading { origin, site, ..std::mem::take(&mut self.site) });
                intake.survey.ocean_loading.push(loading);
            }
            _ => {}
        }
        Ok(())
    }
}

fn numbers(line: Line, quantity: &Quantity, factor: f64) -> Result<[f64; WAVES], Flaw> {
    let words = line.text.split_whitespace().map(|word| quantity.read_times(word, factor));
    let numbers: Vec<f64> = words.collect::<Result<_, _>>()?;
    numbers.try_into().map_err(|found: Vec<f64>| Flaw::field_count(line, found.len(), "11"))
}
