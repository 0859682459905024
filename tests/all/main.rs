//! The tests of the public interface and of the command, sorted by intent. They are one program so
//! that they are linked once.

mod bad_input;
mod brute_force;
mod checker;
mod closed_forms;
mod command;
mod drawings;
mod each;
mod egress;
mod exports;
mod formats;
mod free_space;
mod gl;
mod improving;
mod known_answers;
mod maps;
mod network;
mod one_more_lane;
mod properties;
mod regressions;
mod released;
mod shapes;
mod shortening;
mod snapshots;
mod suite;
mod support;
mod traffic;
mod zones;
