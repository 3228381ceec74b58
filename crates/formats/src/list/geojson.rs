//! The polygons of a GeoJSON file (RFC 7946).

use microgal_survey::{Outline, Position, record};
use serde_json::Value;

use crate::format::Fixed;
use crate::intake::Intake;
use crate::text::Text;
use crate::value::{LATITUDE, LONGITUDE};
use crate::{Role, limits};

pub(crate) const FORMAT: Fixed = Fixed { name: "geojson", roles: &[Role::Outline], detect, read };

type Polygon = Vec<Vec<Position>>;

fn detect(head: &[&str], role: Role) -> bool {
    role == Role::Outline && head.first().is_some_and(|line| line.starts_with('{'))
}

fn read(text: &Text, intake: &mut Intake) {
    match polygons(&text.content) {
        Ok(polygons) => {
            let outline = record!(Outline { file: intake.input.file, polygons });
            intake.survey.outlines.push(outline);
        }
        Err(message) => intake.flaw_of_file(&message),
    }
}

fn polygons(json: &str) -> Result<Vec<Polygon>, String> {
    let too_large =
        || format!("the outline is over the limit of {} corners; simplify it", limits::CORNERS);
    if json.len() > limits::OUTLINE_BYTES {
        return Err(too_large());
    }
    let root: Value =
        serde_json::from_str(json).map_err(|cause| format!("this is no valid JSON: {cause}"))?;
    let mut all = Vec::new();
    gather(&root, &mut all)?;
    match all.iter().flatten().map(Vec::len).sum() {
        0 => Err("there is no Polygon or MultiPolygon in this file".to_owned()),
        1..=limits::CORNERS => Ok(all),
        _ => Err(too_large()),
    }
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn gather(object: &Value, all: &mut Vec<Polygon>) -> Result<(), String> {
    let polygon = |rings: &Value| items(rings).iter().map(ring).collect::<Result<Polygon, _>>();
    match object["type"].as_str().unwrap_or_default() {
        "FeatureCollection" => {
            items(&object["features"]).iter().try_for_each(|it| gather(it, all))?
        }
        "GeometryCollection" => {
            items(&object["geometries"]).iter().try_for_each(|it| gather(it, all))?
        }
        "Feature" => gather(&object["geometry"], all)?,
        "Polygon" => all.push(polygon(&object["coordinates"])?),
        "MultiPolygon" => {
            for rings in items(&object["coordinates"]) {
                all.push(polygon(rings)?);
            }
        }
        _ => {}
    }
    Ok(())
}

fn ring(corners: &Value) -> Result<Vec<Position>, String> {
    let corner = |corner: &Value| {
        let (lon_deg, lat_deg) = corner[0].as_f64().zip(corner[1].as_f64())?;
        (LATITUDE.allows(lat_deg) && LONGITUDE.allows(lon_deg))
            .then_some(Position { lat_deg, lon_deg })
    };
    let ring: Option<Vec<Position>> = items(corners).iter().map(corner).collect();
    ring.filter(|ring| ring.len() > 2).ok_or_else(|| {
        "a ring needs three corners or more, each as longitude and latitude in degrees; save the \
         layer in EPSG:4326"
            .to_owned()
    })
}
