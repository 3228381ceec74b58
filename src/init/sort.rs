//! Finds the key under which each file belongs.

use std::collections::BTreeSet;
use std::mem;

use microgal_formats::{Role, Source};
use microgal_survey::settings::MeterSettings;
use microgal_survey::{Error, Id, Name, Result, Settings, Survey};

use crate::inputs::Prepared;
use crate::project::{Entry, Labelled, Project};

/// What sorting the files found out.
#[derive(Default)]
pub(super) struct Sorted {
    /// The meters of the readings and ties.
    pub(super) meters: BTreeSet<String>,
    /// The days with readings that name no campaign.
    pub(super) days: BTreeSet<i64>,
    /// The files that no key takes.
    pub(super) unused: Vec<String>,
}

/// Enters each source into the project, and leaves in the prepared those that it lists.
pub(super) fn into_project(prepared: &mut Prepared) -> Result<Sorted> {
    let mut sorted = Sorted::default();
    let mut files = Vec::new();
    let whole = microgal_formats::read(prepared.sources.clone(), &prepared.project.settings);
    let counting = whole.ok().as_ref().map(files_that_count);
    for source in mem::take(&mut prepared.sources) {
        let settings = &prepared.project.settings;
        let role = match source.role == Role::Any {
            true => microgal_formats::recognise(&source, settings),
            false => Some(source.role),
        };
        // Only the folder as a whole shows which of its files are results or copies.
        let is_passed_over = source.optional
            && matches!(role, Some(Role::Readings | Role::Ties | Role::Control))
            && counting.as_ref().is_some_and(|names| !names.contains(&*source.name));
        let role = role.filter(|_| !is_passed_over);
        // A file that cannot be read yet is still listed: the trial says what it needs.
        let survey = microgal_formats::read(vec![source.clone()], settings);
        if let (Some(Role::Readings | Role::Ties), Ok(survey)) = (role, &survey) {
            sorted.meters.extend(survey.meters.all().iter().map(|name| name.to_string()));
            sorted.days.extend(crate::campaigns::days(survey));
        }
        files.push((source, role, survey));
    }
    if !files.iter().any(|(_, role, _)| matches!(role, Some(Role::Readings | Role::Ties))) {
        let complaint = files.into_iter().find_map(|(_, _, survey)| survey.err());
        return Err(
            complaint.unwrap_or_else(|| Error::new("none of the files has readings or ties"))
        );
    }

    for (source, role, survey) in files {
        let survey = survey.unwrap_or_default();
        let lists_stations = survey.sites.iter().any(|site| !site.incidental);
        let roles = match (source.role, role) {
            (Role::Any, Some(Role::Control)) if lists_stations => {
                vec![Role::Control, Role::Stations]
            }
            (Role::Any, Some(Role::Stations)) if !survey.control.is_empty() => {
                vec![Role::Control, Role::Stations]
            }
            _ => Vec::from_iter(role),
        };
        let listed_before = prepared.sources.len();
        for role in roles {
            if enter(&mut prepared.project, &source, role, &survey, &sorted.meters) {
                let mut listed = source.clone();
                listed.role = role;
                prepared.sources.push(listed);
            }
        }
        if prepared.sources.len() == listed_before {
            sorted.unused.push(source.name);
        }
    }
    Ok(sorted)
}

/// The files that gave readings, ties or control.
fn files_that_count(survey: &Survey) -> BTreeSet<Name> {
    let origins = survey.readings.iter().map(|it| it.origin);
    let origins = origins.chain(survey.ties.iter().map(|it| it.origin));
    let origins = origins.chain(survey.control.iter().map(|it| it.origin));
    let files: BTreeSet<_> = origins.map(|origin| origin.file).collect();
    files.into_iter().map(|file| survey.files[file.index()].file.clone()).collect()
}

/// Whether the project now names the file.
fn enter(
    project: &mut Project,
    source: &Source,
    role: Role,
    survey: &Survey,
    meters: &BTreeSet<String>,
) -> bool {
    let (name, settings) = (&source.name, &mut project.settings);
    let list = match role {
        Role::Readings => &mut project.readings,
        Role::Ties => &mut project.ties,
        Role::Control => &mut project.control,
        Role::Stations => &mut project.stations,
        Role::Heights => &mut project.heights,
        _ if source.role != Role::Any => return true,
        Role::OceanLoading => return claim(&mut settings.reduce.ocean_loading, name),
        Role::TideSeries => return claim(&mut settings.reduce.tide_file, name),
        Role::CalibrationTable => {
            let owners = survey.calibration_tables.iter().map(|table| &table.meter);
            return claim_for(settings, served(owners, meters), |meter| &mut meter.table, name);
        }
        Role::ScaleCorrections => {
            let served = served(survey.scale_corrections.iter().map(|row| &row.meter), meters);
            return claim_for(settings, served, |meter| &mut meter.scale_corrections, name);
        }
        Role::Any
        | Role::TidePoints
        | Role::Chamber
        | Role::Outline
        | Role::Overlay
        | Role::Schedule
        | Role::Legs => return false,
    };
    if !list.iter().any(|entry| Labelled::from(entry.clone()).path == *name) {
        list.push(Entry::Path(name.clone()));
    }
    true
}

fn claim(key: &mut Option<String>, file: &str) -> bool {
    key.get_or_insert_with(|| file.to_owned()) == file
}

fn claim_for(
    settings: &mut Settings,
    meters: Vec<&String>,
    key: impl Fn(&mut MeterSettings) -> &mut Option<String>,
    file: &str,
) -> bool {
    let claim =
        |meter: &&String| claim(key(settings.meter.entry((*meter).clone()).or_default()), file);
    meters.into_iter().filter(claim).count() > 0
}

/// The meters that a file's tables are for. One that names no meter serves the only meter.
fn served<'a, 'b>(
    owners: impl Iterator<Item = &'b Option<Name>>,
    meters: &'a BTreeSet<String>,
) -> Vec<&'a String> {
    let owners: BTreeSet<_> = owners.collect();
    let is_served = |meter: &&String| {
        let same = |owner: &Name| owner.eq_ignore_ascii_case(meter);
        owners.iter().any(|owner| owner.as_ref().map_or(meters.len() == 1, same))
    };
    meters.iter().filter(is_served).collect()
}
