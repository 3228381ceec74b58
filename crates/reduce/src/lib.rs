//! Calibration, tide, loading, pressure and height reductions of gravity readings.
