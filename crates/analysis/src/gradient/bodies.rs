//! The pull of a pier or a pit on the plumb line through a mark.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Newton's constant, in µGal for a density in kg/m³ and a length in m.
const G: f64 = 6.674_28e-3;
/// No body reaches further from the mark.
const MOST_M: f64 = 1000.0;

/// A box, or an upright cylinder about the mark.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Body {
    /// The site; needed where there are several.
    pub station: Option<String>,
    /// Its density less that of what surrounds it.
    #[schemars(range(min = -25000, max = 25000))]
    pub density_kg_per_m3: f64,
    /// The depths of its top and its bottom, counted down from the mark.
    pub depth_m: Vec<f64>,
    /// A box's two sides, counted from the mark.
    #[serde(default)]
    pub x_m: Vec<f64>,
    /// Its other two; by default, the same.
    #[serde(default)]
    pub y_m: Vec<f64>,
    /// A cylinder's radius.
    pub radius_m: Option<f64>,
}

impl Body {
    pub(super) fn check(&self) -> Result<(), String> {
        let span = |key: &str, ends: &[f64]| match ends {
            [low, high] if low < high && low.abs().max(high.abs()) <= MOST_M => Ok(()),
            _ => Err(format!(
                "`{key}` needs two numbers of metres up to {MOST_M}, the smaller first, and found {ends:?}"
            )),
        };
        span("depth_m", &self.depth_m)?;
        if self.density_kg_per_m3.abs() < 25.0 {
            return Err(format!(
                "a density of {} kg/m³ pulls nothing; 1 g/cm³ is 1000 kg/m³",
                self.density_kg_per_m3
            ));
        }
        match (self.radius_m, self.x_m.is_empty() && self.y_m.is_empty()) {
            (Some(radius), true) if radius > 0.0 && radius <= MOST_M => Ok(()),
            (Some(radius), true) => {
                Err(format!("`radius_m` must be above zero and at most {MOST_M}, and is {radius}"))
            }
            (None, false) => span("x_m", &self.x_m).and_then(|()| span("y_m", self.sides_y())),
            _ => {
                Err("give either `x_m` and `y_m` for a box, or `radius_m` for a cylinder"
                    .to_owned())
            }
        }
    }

    fn sides_y(&self) -> &[f64] {
        if self.y_m.is_empty() { &self.x_m } else { &self.y_m }
    }

    /// Whether it has matter at this height above the mark, by more than a stand could be off.
    pub(super) fn fills(&self, height_m: f64) -> bool {
        let within = |ends: &[f64], at: f64| ends[0] + 0.05 < at && at < ends[1] - 0.05;
        let is_on_axis =
            self.radius_m.is_some() || within(&self.x_m, 0.0) && within(self.sides_y(), 0.0);
        self.density_kg_per_m3 > 0.0 && is_on_axis && within(&self.depth_m, -height_m)
    }

    /// Its downward pull at a height above the mark, which may lie inside it.
    pub(super) fn pull_ugal(&self, height_m: f64) -> f64 {
        let across = |ends: &[f64], at: &dyn Fn(f64) -> f64| at(ends[1]) - at(ends[0]);
        let level = |depth_m: f64| {
            let z = depth_m + height_m;
            match self.radius_m {
                Some(radius) => TAU * (z.abs() - z.hypot(radius)),
                None => across(&self.x_m, &|x| across(self.sides_y(), &|y| corner(x, y, z))),
            }
        };
        G * self.density_kg_per_m3 * across(&self.depth_m, &level)
    }
}

/// The integral of `z/r³` up to a corner of a box (Nagy 1966). A term whose factor is zero is zero.
fn corner(x: f64, y: f64, z: f64) -> f64 {
    let r = x.hypot(y).hypot(z);
    let term = |factor: f64, value: f64| if factor.abs() < 1e-9 { 0.0 } else { factor * value };
    term(z, (x * y / (z * r)).atan())
        - term(x, (r + y).max(1e-300).ln())
        - term(y, (r + x).max(1e-300).ln())
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    /// The pier at Haanja, by numerical integration.
    #[test]
    fn the_pulls_are_those_of_the_published_bodies() {
        let cases = [
            (
                r#""x_m": [-0.6, 0.6], "depth_m": [-0.021, 0.979], "density_kg_per_m3": 200"#,
                [3.7077, 2.5903, 0.6494],
            ),
            (
                r#""radius_m": 0.5, "depth_m": [0.98, 2.22], "density_kg_per_m3": 200"#,
                [0.5416, 0.3996, 0.1698],
            ),
            (
                r#""x_m": [-0.11, 0.11], "depth_m": [-0.021, 0.011], "density_kg_per_m3": -1966"#,
                [0.7175, -0.2839, -0.0141],
            ),
        ];
        for (keys, pulls) in cases {
            let body: Body = serde_json::from_str(&format!("{{{keys}}}")).unwrap();
            for (height_m, pull) in [0.0, 0.25, 1.2].into_iter().zip(pulls) {
                assert_abs_diff_eq!(body.pull_ugal(height_m), pull, epsilon = 1e-4);
            }
        }
    }
}
