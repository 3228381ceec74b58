//! Readers for gravimeter files and for tables as people save them.
