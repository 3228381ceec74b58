//! GeoJSON (RFC 7946): the polygons of an area, or whatever is to be drawn on a map.

use microgal_survey::{Id, Outline, Overlay, OverlayShape, Position, record};
use serde_json::Value;

use crate::format::Fixed;
use crate::intake::Intake;
use crate::text::Text;
use crate::value::{LATITUDE, LONGITUDE};
use crate::{Role, limits};

pub(crate) const FORMAT: Fixed =
    Fixed { name: "geojson", roles: &[Role::Outline], detect: detect_outline, read: read_outline };
pub(crate) const OVERLAY: Fixed =
    Fixed { name: "geojson", roles: &[Role::Overlay], detect: detect_overlay, read: read_overlay };

/// A point, a line, or the rings of a polygon.
struct Geometry<'a> {
    /// That of its feature.
    name: &'a str,
    is_polygon: bool,
    paths: Vec<Vec<Position>>,
}

fn detect_outline(head: &[&str], role: Role) -> bool {
    role == Role::Outline && head.first().is_some_and(|line| line.starts_with('{'))
}

fn detect_overlay(_: &[&str], role: Role) -> bool {
    role == Role::Overlay
}

fn read_outline(text: &Text, intake: &mut Intake) {
    let polygons = parsed(&text.content).and_then(|root| {
        let polygons = geometries(&root, limits::CORNERS)?.into_iter().filter(|it| it.is_polygon);
        let polygons = Vec::from_iter(polygons.map(|it| it.paths));
        match polygons.iter().all(Vec::is_empty) {
            true => Err("there is no Polygon or MultiPolygon in this file".to_owned()),
            false => Ok(polygons),
        }
    });
    match polygons {
        Ok(polygons) => {
            intake.survey.outlines.push(record!(Outline { file: intake.input.file, polygons }))
        }
        Err(message) => intake.flaw_of_file(&message),
    }
}

fn read_overlay(text: &Text, intake: &mut Intake) {
    let earlier = intake.survey.overlays.iter().flat_map(|it| &it.shapes);
    let room = limits::OVERLAY_CORNERS - earlier.map(|it| it.corners.len()).sum::<usize>();
    let shapes = parsed(&text.content).and_then(|root| {
        let shapes = geometries(&root, room)?.into_iter().flat_map(|geometry| {
            geometry.paths.into_iter().map(|path| {
                let corners = path.iter().map(|at| [at.lon_deg, at.lat_deg]).collect();
                record!(OverlayShape { name: geometry.name.chars().take(60).collect(), corners })
            })
        });
        Some(Vec::from_iter(shapes))
            .filter(|shapes| !shapes.is_empty())
            .ok_or_else(|| "there is no point, line or polygon of GeoJSON in this file".to_owned())
    });
    match shapes {
        Ok(shapes) => {
            let file = intake.survey.files[intake.input.file.index()].file.clone();
            intake.survey.overlays.push(record!(Overlay { file, shapes }));
        }
        Err(message) => intake.flaw_of_file(&message),
    }
}

fn parsed(json: &str) -> Result<Value, String> {
    if json.len() > limits::GEOJSON_BYTES {
        let most = limits::GEOJSON_BYTES >> 20;
        return Err(format!("a GeoJSON file may hold {most} MiB; clip it or simplify it"));
    }
    serde_json::from_str(json).map_err(|cause| format!("this is no valid JSON: {cause}"))
}

/// All that a file holds, if that has no more than `most` corners.
fn geometries(root: &Value, most: usize) -> Result<Vec<Geometry<'_>>, String> {
    let mut all = Vec::new();
    gather(root, "", &mut all)?;
    match all.iter().flat_map(|it| &it.paths).map(Vec::len).sum::<usize>() {
        count if count > most => Err(format!(
            "its {count} corners are over the limit of {most} corners; clip it or simplify it"
        )),
        _ => Ok(all),
    }
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn gather<'a>(object: &'a Value, name: &'a str, all: &mut Vec<Geometry<'a>>) -> Result<(), String> {
    let kind = object["type"].as_str().unwrap_or_default();
    let mut each = |parts| items(parts).iter().try_for_each(|it| gather(it, name, all));
    let (single, parts) = match (kind, kind.strip_prefix("Multi")) {
        ("FeatureCollection", _) => return each(&object["features"]),
        ("GeometryCollection", _) => return each(&object["geometries"]),
        ("Feature", _) => {
            let mut properties = object["properties"].as_object().into_iter().flatten();
            let name = properties.find(|(key, _)| key.eq_ignore_ascii_case("name"));
            return gather(
                &object["geometry"],
                name.and_then(|it| it.1.as_str()).unwrap_or(""),
                all,
            );
        }
        (_, Some(single)) => (single, items(&object["coordinates"])),
        (_, None) => (kind, std::slice::from_ref(&object["coordinates"])),
    };
    for part in parts {
        let paths = match single {
            "Point" => vec![path(std::slice::from_ref(part), 1)?],
            "LineString" => vec![path(items(part), 2)?],
            "Polygon" => {
                items(part).iter().map(|ring| path(items(ring), 3)).collect::<Result<_, _>>()?
            }
            "" => continue,
            _ => return Err(format!("GeoJSON has no type {}", crate::value::quoted(kind))),
        };
        all.push(Geometry { name, is_polygon: single == "Polygon", paths });
    }
    Ok(())
}

fn path(corners: &[Value], fewest: usize) -> Result<Vec<Position>, String> {
    let corner = |corner: &Value| {
        let at = corner[0].as_f64().zip(corner[1].as_f64());
        let at =
            at.filter(|(lon_deg, lat_deg)| LATITUDE.allows(*lat_deg) && LONGITUDE.allows(*lon_deg));
        at.map(|(lon_deg, lat_deg)| Position { lat_deg, lon_deg }).ok_or_else(|| {
            let found = crate::value::quoted(&corner.to_string());
            format!(
                "{found} is no longitude and then latitude, in degrees; save the layer in EPSG:4326"
            )
        })
    };
    match corners.len() < fewest {
        true => Err("a line needs two corners or more, and a ring three".to_owned()),
        false => corners.iter().map(corner).collect(),
    }
}
