//! Adjusts relative-gravimeter readings into gravity values with honest errors.
