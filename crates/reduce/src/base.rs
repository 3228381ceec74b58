//! The key `base`: one station held at zero, in place of a control file.

use microgal_survey::{
    ControlValue, Error, FileId, Id, Name, Network, Origin, Result, Settings, StationId, listed,
    record,
};

use crate::names::alike;

/// Names that are at least this similar, from 0 to 1, are offered for one that is unknown.
const SIMILAR: f64 = 0.8;

/// Makes the base the network's only control value, which holds in every campaign.
pub(crate) fn hold(settings: &Settings, network: &mut Network) -> Result<()> {
    let Some(given) = settings.base.as_deref().map(str::trim) else { return Ok(()) };
    let name = settings.rename.get(given).map_or(given, String::as_str);
    let Some(index) = network.stations.iter().position(|station| &*station.name == name) else {
        return Err(unknown(name, network));
    };
    if let Some(value) = network.control.first() {
        let message = format!(
            "this gives {} a control value, but `base` holds {name} at zero in place of control; \
             leave out `base` or the control",
            network.station_name(value.station)
        );
        return Err(value.origin.flaw(&network.files, message).into());
    }
    // It comes from no file.
    let origin = Origin { file: FileId::new(network.files.len()), line: 0 };
    network.control.push(record!(ControlValue { origin, station: StationId::new(index) }));
    Ok(())
}

fn unknown(name: &str, network: &Network) -> Error {
    let names = || network.stations.iter().map(|station| &station.name);
    let mut near: Vec<&Name> = names().filter(|it| alike(it, name)).collect();
    if near.is_empty() {
        let lower = name.to_lowercase();
        near.extend(
            names().filter(|it| strsim::jaro_winkler(&it.to_lowercase(), &lower) > SIMILAR),
        );
    }
    let offer = match near[..] {
        [] => format!("the stations are {}", listed(names())),
        [only] => format!("did you mean base = \"{only}\"?"),
        _ => format!("similar names are {}", listed(near)),
    };
    Error::new(format!("`base` is \"{name}\", but no reading or tie in use is there; {offer}"))
}
