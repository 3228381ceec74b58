//! Any bytes as a file. Its length chooses the role, so that plain samples serve as seeds.
#![no_main]

use microgal_formats::Role;

const ROLES: [Role; 8] = [
    Role::Any,
    Role::Any,
    Role::Any,
    Role::Readings,
    Role::Control,
    Role::Stations,
    Role::CalibrationTable,
    Role::Chamber,
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    microgal_fuzz::check(bytes, ROLES[bytes.len() % ROLES.len()], &Default::default());
});
