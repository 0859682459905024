//! Traffic in several directions.
