//! Folders that a log or a catalogue governs. They also hold deleted rows, so their files must not simply be read.

use std::fs;
use std::path::Path;

pub struct TableFormat {
    /// A folder within the table's own, and how the name of some file in it ends.
    pub marker: (&'static str, &'static str),
    pub problem: &'static str,
}

pub const TABLE_FORMATS: [TableFormat; 3] = [
    TableFormat {
        marker: ("_delta_log", ""),
        problem: "is a Delta table, whose files also hold deleted rows; give its folder, as the only input, \
                  to the Python package or the command",
    },
    TableFormat {
        marker: ("metadata", ".metadata.json"),
        problem: "is an Iceberg table, whose files also hold deleted rows; in Python, pass polars.scan_iceberg(...) \
                  to backbone_parquet",
    },
    TableFormat {
        marker: (".hoodie", ""),
        problem: "is a Hudi table, whose files also hold deleted rows; read it with Hudi, and save it as Parquet \
                  or pass it to backbone_parquet",
    },
];

impl TableFormat {
    pub fn of(folder: &Path) -> Option<&'static Self> {
        TABLE_FORMATS.iter().find(|Self { marker: (inner, ending), .. }| {
            fs::read_dir(folder.join(inner)).is_ok_and(|entries| {
                ending.is_empty()
                    || entries.flatten().any(|entry| entry.file_name().to_string_lossy().ends_with(ending))
            })
        })
    }
}
